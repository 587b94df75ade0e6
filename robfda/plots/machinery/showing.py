"""Show figures on a screen, or save them where there is none."""

from __future__ import annotations

import os
import sys
from pathlib import Path

from robfda.report.text import plural


def show_figures(
    name: str = "figure", *, folder: str | os.PathLike[str] = "robfda-figures"
) -> None:
    """Show all open figures or, with no display, save them and say where.

    In a notebook or a documentation build, which show figures by themselves, it does nothing.

    Parameters
    ----------
    name : str
        The start of each file's name.
    folder : str or Path
        Where the files go.

    Examples
    --------
    >>> import tempfile, robfda
    >>> ax = robfda.datasets.load_elnino().plot()
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     robfda.show_figures("elnino", folder=folder)
    No display, so 1 figure saved in ...
    """
    if "ipykernel" in sys.modules or "sphinx_gallery" in sys.modules:
        return
    import matplotlib.pyplot as plt

    figures = [plt.figure(number) for number in plt.get_fignums()]
    if any(figure.canvas.required_interactive_framework for figure in figures):
        plt.show()
    elif figures:
        Path(folder).mkdir(parents=True, exist_ok=True)
        for number, figure in enumerate(figures, start=1):
            figure.savefig(Path(folder, f"{name}-{number:02}.png"), dpi=130)
        print(f"No display, so {plural(len(figures), 'figure')} saved in {Path(folder).resolve()}")
