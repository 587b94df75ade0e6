"""Order the vignettes, fold their solutions away, and make notebooks that can be handed out."""

import json
import re
from pathlib import Path

SOURCES = Path(__file__).parents[1] / "vignettes"
SOLUTION = "**Solution.**"
# sphinx-gallery writes this line before each block of text or code.
NEXT_BLOCK = r"^\.\. GENERATED FROM PYTHON SOURCE LINES.*\n"


def vignette_order(path: str) -> int:
    """Return a vignette's place in the list at the head of the gallery."""
    names = re.findall(r":doc:`(\w+)`", (SOURCES / "GALLERY_HEADER.rst").read_text("utf-8"))
    return names.index(Path(path).stem)


def _page_name(reference: re.Match[str]) -> str:
    """Name a page in words, since a notebook has no site to link to."""
    name = reference[1]
    if not name.startswith("../"):
        return f"the notebook `{name}`"
    title = (SOURCES.parent / "docs" / f"{name[3:]}.md").read_text("utf-8").splitlines()[0]
    return f'the manual\'s page "{title.lstrip("# ")}"'


def as_markdown(text: str) -> str:
    """Translate the reStructuredText that the vignettes use."""
    text = re.sub(r"^(.+)\n={3,}$", r"# \1", text, flags=re.MULTILINE)
    text = re.sub(r"^(.+)\n-{3,}$", r"## \1\n", text, flags=re.MULTILINE)
    text = re.sub(r"^\.\. math:: (.+)$", r"$$\1$$", text, flags=re.MULTILINE)
    text = re.sub(r":math:`(.+?)`", r"$\1$", text)
    text = re.sub(r"`~?(robfda\.[\w.]+)`", r"`\1`", text).replace("``", "`")
    text = re.sub(r":doc:`(.+?)`", _page_name, text)
    # A page's name may now begin a sentence.
    return re.sub(r"(\.\s+|\n\n)the (?=notebook|manual)", r"\1The ", text).strip()


def _blocks(script: str) -> list[tuple[str, str]]:
    """Split a vignette into its cells, each "markdown" or "code"."""
    _, title, body = script.split('"""', 2)
    blocks = [("markdown", as_markdown(title))]
    for cell in body.split("# %%\n")[1:]:
        comments, code = re.fullmatch(r"((?:#.*\n)*)(.*(?:\n.*)*)", cell).groups()
        blocks.append(("markdown", as_markdown(re.sub(r"(?m)^# ?", "", comments))))
        # A notebook shows its figures by itself.
        blocks.append(("code", re.sub(r"robfda\.show_figures.*", "", code).strip()))
    return [(kind, text) for kind, text in blocks if text]


def notebook(script: str, *, with_solutions: bool) -> dict:
    """Return a vignette as a notebook. A student gets an empty cell for each solution."""
    cells = []
    follows_solution = False
    for kind, text in _blocks(script):
        source = "# Your solution" if follows_solution else text
        follows_solution = SOLUTION in text and not with_solutions
        if follows_solution:
            source = text.partition(SOLUTION)[0].strip()
        cell = {"cell_type": kind, "id": str(len(cells)), "metadata": {}, "source": source}
        cells.append(cell | {"execution_count": None, "outputs": []} if kind == "code" else cell)
    kernel = {"display_name": "Python 3", "language": "python", "name": "python3"}
    return {"cells": cells, "metadata": {"kernelspec": kernel}, "nbformat": 4, "nbformat_minor": 5}


def _folded(page: str) -> str:
    """Put each solution, with the block of code after it, in an element that opens on a click."""
    opening = '.. raw:: html\n\n   <details class="solution"><summary>Solution</summary>\n\n'
    closing = ".. raw:: html\n\n   </details>\n\n"
    solution = rf"{re.escape(SOLUTION)} ((?s:.*?){NEXT_BLOCK}(?s:.*?))(?={NEXT_BLOCK})"
    return re.sub(solution, lambda found: opening + found[1] + closing, page, flags=re.MULTILINE)


def finish_page(app, name: str, source: list[str]) -> None:
    """Replace a vignette's notebook by ours, offer the student's too, and fold the solutions."""
    folder, _, stem = name.partition("/")
    if folder != "vignettes" or not (SOURCES / f"{stem}.py").is_file():
        return
    script = (SOURCES / f"{stem}.py").read_text("utf-8")
    for ending, with_solutions in [("", True), ("_student", False)]:
        text = json.dumps(notebook(script, with_solutions=with_solutions), indent=1)
        Path(app.srcdir, f"{name}{ending}.ipynb").write_text(text, "utf-8")
    # The zip file would hold sphinx-gallery's own notebook, so the student's takes its place.
    student = f"Download student's notebook: {stem}_student.ipynb <{stem}_student.ipynb>"
    source[0] = re.sub(r"Download zipped: .*>", student, _folded(source[0]))
