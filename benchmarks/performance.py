"""Time robfda beside its peers, and at scale. Needs the extra "peers".

python benchmarks/performance.py                # everything: about 25 minutes
python benchmarks/performance.py peers study    # chosen parts

The parts are peers, reading, awkward, tenfold, scale, interrupt and study.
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


def peak(call):
    """Return the most megabytes that a run allocates. Tracing slows it, so it is not timed."""
    tracemalloc.start()
    call()
    most = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return most / 1e6


def row(*cells):
    print("| " + " | ".join(cells) + " |", flush=True)


def race(work, ours, peer, theirs):
    mine, other = seconds(ours), theirs if isinstance(theirs, float) else seconds(theirs)
    row(work, f"{mine:.3f}", peer, f"{other:.3f}", f"{other / mine:.2f}", f"{peak(ours):.0f}")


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
    by_pattern = partial(robfda.alpha_radii, x, metric="pattern")
    race('alpha_radii(metric="pattern"), n = 10,000', by_pattern, "alpha_radii", ours)


def reading():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "wide.csv")
        values = np.random.default_rng(0).standard_normal((10_000, 1000))
        pd.DataFrame(values, columns=1100 + np.arange(1000)).to_csv(path, float_format="%.6f")
        ours, theirs = partial(robfda.read_sample, path), partial(pd.read_csv, path)
        race("read_sample, 10,000 x 1,000", ours, "pandas.read_csv", theirs)


def awkward_data(n):
    rng = np.random.default_rng(1)
    x = curves(n)
    return {
        "ordinary": x,
        "60% identical": np.where(rng.random((n, 1)) < 0.6, x[0], x),
        "two tight groups": x / 1000 + 100 * (rng.random((n, 1)) < 0.5),
        "sparse counts": rng.poisson(0.05, x.shape).astype(float),
    }


def in_turn(calls):
    """Time some calls in turn, so that a slow spell of the machine hits them alike."""
    rounds = [[timeit.timeit(call, number=1) for call in calls.values()] for _ in range(7)]
    return dict(zip(calls, np.min(rounds, axis=0), strict=True))


def awkward():
    data = awkward_data(10_000)
    functions = {
        "alpha_radii": robfda.alpha_radii,
        "alpha_radii, alpha = 0.2": partial(robfda.alpha_radii, alpha=0.2),
        "hdepth": robfda.hdepth,
    }
    row("Seconds (multiple of ordinary)", *data)
    for name, function in functions.items():
        times = in_turn({kind: partial(function, x) for kind, x in data.items()})
        row(name, *(f"{spent:.2f} ({spent / times['ordinary']:.1f})" for spent in times.values()))
    x = data["ordinary"]
    calls = {name: partial(robfda.alpha_radii, x, metric=name) for name in ("l2", "l1", "sup")}
    times = in_turn(calls | {"bare product": partial(bare_product, x)})
    row("Seconds (multiple of l2)", *times)
    row("alpha_radii", *(f"{spent:.2f} ({spent / times['l2']:.2f})" for spent in times.values()))
    x = curves(500)
    fit = min(timeit.repeat(partial(robfda.trimmed_mean, x), number=1, repeat=100))
    for name, estimator in [
        ("default", robfda.trimmed_mean),
        ("lambda", lambda s: robfda.trimmed_mean(s)),
    ]:
        resample = seconds(partial(robfda.bootstrap_band, x, estimator)) / 1000
        row(
            f"A resample, n = 500, {name}",
            f"{1000 * resample:.2f} ms",
            f"{resample / fit:.2f} fits",
        )


def visits(n):
    rng = np.random.default_rng(0)
    subjects = np.repeat(np.arange(n), 6)
    t = rng.random(6 * n)
    scores = rng.standard_normal((n, 2))[subjects]
    values = 2 * t + (scores * np.sin(np.pi * np.outer(t, [1, 2]))).sum(axis=1)
    table = {"id": subjects, "t": t, "x": values + rng.normal(0, 0.25, 6 * n)}
    return partial(robfda.irregular_pca, table, id="id", at="t", value="x")


def noisy_peaks(n):
    rng = np.random.default_rng(0)
    peaks = np.exp(-(((GRID - rng.normal(0.5, 0.05, (n, 1))) / 0.1) ** 2))
    return peaks + rng.normal(0, 0.05, peaks.shape)


def surfaces(n):
    grid = np.arange(250, 650, 2), np.arange(240, 440, 5)
    return robfda.as_sample(np.random.default_rng(0).random((n, 200, 40)), grid)


def on_awkward(function, kind):
    return lambda n: partial(function, awkward_data(n)[kind])


def with_response(function, response):
    return lambda n: partial(function, curves(n), response(curves(n)))


# For each piece of work: its usual size, and how to make the call for a size.
WORK = {
    **{
        f"{function.__name__}, {kind}": (4000, on_awkward(function, kind))
        for function in (robfda.alpha_radii, robfda.hdepth)
        for kind in awkward_data(1)
    },
    'metric="l1"': (4000, lambda n: partial(robfda.alpha_radii, curves(n), metric="l1")),
    'metric="sup"': (4000, lambda n: partial(robfda.alpha_radii, curves(n), metric="sup")),
    'metric="dtw"': (100, lambda n: partial(robfda.alpha_radii, curves(n), metric="dtw")),
    "band_depth, J=3": (100, lambda n: partial(robfda.band_depth, curves(n))),
    "bootstrap_band": (500, lambda n: partial(robfda.bootstrap_band, curves(n), workers=1)),
    "detect_outliers": (4000, lambda n: partial(robfda.detect_outliers, curves(n))),
    "conformal_outliers": (
        1000,
        lambda n: partial(robfda.conformal_outliers, curves(n, 1), curves(n)),
    ),
    "prediction_band": (1000, lambda n: partial(robfda.prediction_band, curves(n))),
    "muod": (1000, lambda n: partial(robfda.muod, curves(n))),
    "tvdmss": (1000, lambda n: partial(robfda.tvdmss, curves(n))),
    "smooth": (10_000, lambda n: partial(robfda.smooth, noisy_peaks(n))),
    "register": (1000, lambda n: partial(robfda.register, noisy_peaks(n))),
    "remove_scatter, 200 x 40": (
        100,
        lambda n: partial(robfda.remove_scatter, surfaces(n), interpolate=True),
    ),
    "compare_groups": (200, with_response(robfda.compare_groups, lambda x: np.arange(len(x)) % 2)),
    "trimmed_regression": (200, with_response(robfda.trimmed_regression, lambda x: x[:, 30])),
    "trimmed_classifier": (1000, with_response(robfda.trimmed_classifier, lambda x: x[:, 30] > 0)),
    "irregular_pca, 6 visits": (10_000, visits),
}


def tenfold():
    row("Work", "n", "Seconds", "Peak (MB)", "Seconds at 10 n", "Peak at 10 n (MB)")
    for name, (n, make_call) in WORK.items():
        cells = []
        for call in make_call(n), make_call(10 * n):
            cells += [f"{seconds(call):.2f}", f"{peak(call):.0f}"]
        row(name, f"{n:,}", *cells)


def scale():
    import matplotlib

    matplotlib.use("Agg")

    def show(work, call):
        row(work, f"{seconds(call):.1f}", f"{peak(call):.0f}")

    row("Work", "Seconds", "Peak (MB)")
    images = np.random.default_rng(0).standard_normal((200, 256, 256))
    show(
        "trimmed_pca, 200 images of 256 x 256",
        lambda: robfda.trimmed_pca(images, grid=(None, None)),
    )
    x = curves(100_000)
    show("trimmed_pca, n = 40,000", partial(robfda.trimmed_pca, x[:40_000]))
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
        "band_depth": lambda: robfda.band_depth(x[:1200]),
        "detect_outliers": lambda: robfda.detect_outliers(x),
        "bootstrap_band": lambda: robfda.bootstrap_band(x[:5000]),
        "run_study": robfda.simulate.run_study,
    }
    # A shell makes its background jobs ignore Ctrl-C.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    row("Interrupted after 4 s", "Seconds to stop")
    for name, call in calls.items():
        threading.Timer(4, os.kill, (os.getpid(), signal.SIGINT)).start()
        started = time.perf_counter()
        try:
            call()
        except KeyboardInterrupt:
            row(name, f"{time.perf_counter() - started - 4:.2f}")


def study():
    spent = timeit.timeit(
        partial(robfda.simulate.run_study, published_ties=True, rng=2012), number=1
    )
    row("The paper's full study", f"{spent / 60:.1f} minutes")


if __name__ == "__main__":
    parts = {
        part.__name__: part for part in (peers, reading, awkward, tenfold, scale, interrupt, study)
    }
    print(f"{platform.machine()}, {os.cpu_count()} cores, NumPy {np.__version__}")
    for name in sys.argv[1:] or parts:
        print()
        parts[name]()
