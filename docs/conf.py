"""Sphinx settings."""

import sys
from pathlib import Path

import robfda

sys.path.insert(0, str(Path(__file__).parent))

NOT_RUN = """
.. note::

   This vignette was not run, because the sugar and Dorrit files were not on the computer that built
   this site. Call ``robfda.datasets.fetch_sugar()`` and ``fetch_dorrit()`` once, and build again.

"""


def _has_fluorescence_files() -> bool:
    try:
        robfda.datasets.fetch_sugar(download=False)
        robfda.datasets.fetch_dorrit(download=False)
    except FileNotFoundError:
        return False
    return True


RUNS_EEM = _has_fluorescence_files()

project = "robfda"
copyright = "the robfda developers"
release = robfda.__version__
extensions = [
    "myst_parser",
    "numpydoc",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.mathjax",
    "sphinx-mathjax-offline",
    "sphinx_gallery.gen_gallery",
]
exclude_patterns = ["_build"]
templates_path = ["_templates"]
default_role = "py:obj"
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 2
autodoc_typehints = "none"
numpydoc_show_class_members = False
sphinx_gallery_conf = {
    "examples_dirs": "../vignettes",
    "gallery_dirs": "vignettes",
    "filename_pattern": r"\.py$" if RUNS_EEM else r"(?<!eem)\.py$",
    "within_subsection_order": "gallery_order.vignette_order",
    "download_all_examples": False,
    "write_computation_times": False,
}

html_theme = "pydata_sphinx_theme"
html_title = "robfda"
html_show_sourcelink = False
html_sidebars = {"*": []}
html_theme_options = {"header_links_before_dropdown": 6, "navbar_align": "left"}


def _say_if_not_run(app, name: str, source: list[str]) -> None:
    if name == "vignettes/eem" and not RUNS_EEM:
        source[0] = source[0].replace("\nDo a few odd samples", f"{NOT_RUN}Do a few odd samples", 1)


def setup(app) -> None:
    """Register the note on the vignette that needs downloads."""
    app.connect("source-read", _say_if_not_run)
