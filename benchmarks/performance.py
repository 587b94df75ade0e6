"""Time robfda beside its peers, and at scale. Needs the extra "peers".

python benchmarks/performance.py                # everything but the study: about 6 minutes
python benchmarks/performance.py peers study    # chosen parts

The parts are peers, reading, scale, interrupt and study.
"""

import os
import platform
import signal
import sys
import tempfile
import threading
import time
import timeit
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import robfda

GRID = np.linspace(0, 1, 100)


def curves(n, seed=0):
    return np.random.default_rng(seed).standard_normal((n, 100)).cumsum(axis=1) / 10


def seconds(call):
    """Return the best of several runs, fewer for a slow call."""
    first = timeit.timeit(call, number=1)
    return min([first, *timeit.repeat(call, number=1, repeat=min(int(8 / first), 7))])


def traced(call):
    """Return the time of one run, and the most megabytes that it allocated."""
    tracemalloc.start()
    spent = timeit.timeit(call, number=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return spent, peak / 1e6


def row(*cells):
    print("| " + " | ".join(cells) + " |", flush=True)


def race(work, ours, peer, theirs):
    mine, other = seconds(ours), theirs if isinstance(theirs, float) else seconds(theirs)
    row(work, f"{mine:.3f}", peer, f"{other:.3f}", f"{other / mine:.2f}", f"{traced(ours)[1]:.0f}")


def bare_product(x):
    out = np.empty((500, len(x)))
    for start in range(0, len(x), 500):
        np.matmul(x[start : start + 500], x.T, out=out)


def peers():
    import fdars.depth
    import skfda
    from skfda.exploratory.depth import BandDepth
    from skfda.exploratory.stats import geometric_median
    from skfda.preprocessing.dim_reduction import FPCA
    from sklearn.neighbors import NearestNeighbors
    from statsmodels.graphics.functional import banddepth

    x, thousand, few = curves(10_000), curves(1000), curves(200)
    theirs, radii = skfda.FDataGrid(x, GRID), robfda.alpha_radii(x)
    neighbours = NearestNeighbors(n_neighbors=5000, algorithm="brute").fit(x)
    modal = seconds(lambda: fdars.depth.modal_1d(x, x, 0.5))
    ours = partial(robfda.alpha_radii, x)
    row("Work", "robfda (s)", "Peer", "Peer (s)", "Times faster", "Peak (MB)")
    race("alpha_radii, n = 10,000", ours, "scikit-learn", lambda: neighbours.kneighbors(x))
    race("alpha_radii, n = 10,000", ours, "bare matrix product", lambda: bare_product(x))
    race("hdepth given h, n = 10,000", lambda: robfda.hdepth(x, 0.5), "fdars modal_1d", modal)
    race("hdepth, n = 10,000", lambda: robfda.hdepth(x), "fdars modal_1d", modal)
    race(
        "band_depth J=2, n = 1,000",
        lambda: robfda.band_depth(thousand, 2),
        "fdars band_1d",
        lambda: fdars.depth.band_1d(thousand, thousand),
    )
    race(
        "band_depth J=3, n = 200",
        lambda: robfda.band_depth(few, 3),
        "scikit-fda, J=2",
        lambda: BandDepth()(skfda.FDataGrid(few, GRID)),
    )
    race(
        "modified_band_depth, n = 10,000",
        lambda: robfda.modified_band_depth(x),
        "statsmodels",
        lambda: banddepth(x),
    )
    race(
        "spatial_median, n = 10,000",
        lambda: robfda.spatial_median(x),
        "scikit-fda",
        lambda: geometric_median(theirs),
    )
    race(
        "trimmed_pca given radii, n = 10,000",
        lambda: robfda.trimmed_pca(x, by=radii, n_components=5),
        "scikit-fda FPCA",
        lambda: FPCA(5).fit_transform(theirs),
    )
    race("detect_outliers, n = 10,000", lambda: robfda.detect_outliers(x), "alpha_radii", ours)


def reading():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "wide.csv")
        values = np.random.default_rng(0).standard_normal((10_000, 1000))
        pd.DataFrame(values, columns=1100 + np.arange(1000)).to_csv(path, float_format="%.6f")
        ours, theirs = partial(robfda.read_sample, path), partial(pd.read_csv, path)
        race("read_sample, 10,000 x 1,000", ours, "pandas.read_csv", theirs)


def scale():
    import matplotlib

    matplotlib.use("Agg")

    def show(work, call):
        spent, peak = traced(call)
        row(work, f"{spent:.1f}", f"{peak:.0f}")

    row("Work", "Seconds", "Peak (MB)")
    images = np.random.default_rng(0).standard_normal((200, 256, 256))
    show(
        "trimmed_pca, 200 images of 256 x 256",
        lambda: robfda.trimmed_pca(images, grid=(None, None)),
    )
    x = curves(100_000)
    for function in (robfda.alpha_radii, robfda.trimmed_pca, robfda.hdepth, robfda.detect_outliers):
        show(f"{function.__name__}, n = 40,000", partial(function, x[:40_000]))
    show("alpha_radii, n = 100,000", lambda: robfda.alpha_radii(x))
    found = robfda.detect_outliers(x, subsample=2000)
    drawn = timeit.timeit(lambda: found.plot().figure.draw_without_rendering(), number=1)
    row("Drawing the outliers, n = 100,000", f"{drawn:.1f}", "")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "million.npy")
        million = np.lib.format.open_memmap(path, "w+", float, (1_000_000, 100))
        for part in range(10):
            million[part * 100_000 : (part + 1) * 100_000] = curves(100_000, part)
        million.flush()
        pca = partial(robfda.trimmed_pca, million, subsample=2000, rng=0)
        show(
            "trimmed_pca, a million on disk, subsample=2000, 5 components",
            partial(pca, n_components=5),
        )
        show("The same, all 100 components", pca)
        show("detect_outliers, the same", lambda: robfda.detect_outliers(million, subsample=2000))


def interrupt():
    x = curves(100_000)
    calls = {
        "alpha_radii": lambda: robfda.alpha_radii(x),
        "hdepth": lambda: robfda.hdepth(x),
        "band_depth": lambda: robfda.band_depth(x[:600]),
        "detect_outliers": lambda: robfda.detect_outliers(x),
        "bootstrap_band": lambda: robfda.bootstrap_band(x[:5000]),
        "run_study": robfda.simulate.run_study,
    }
    row("Interrupted after 4 s", "Seconds to stop")
    for name, call in calls.items():
        threading.Timer(4, os.kill, (os.getpid(), signal.SIGINT)).start()
        started = time.perf_counter()
        try:
            call()
        except KeyboardInterrupt:
            row(name, f"{time.perf_counter() - started - 4:.2f}")


def study():
    spent = timeit.timeit(partial(robfda.simulate.run_study, rng=2012), number=1)
    row("The paper's full study", f"{spent / 60:.1f} minutes")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (peers, reading, scale, interrupt, study)}
    print(f"{platform.machine()}, {os.cpu_count()} cores, NumPy {np.__version__}")
    for name in sys.argv[1:] or list(parts)[:-1]:
        print()
        parts[name]()
