"""Results pickled by a release must keep working.

To store those of a new release, run ``python -m tests.test_stored``.
"""

import gzip
import pickle
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest

import robfda
from robfda import simulate
from tests.examples import KINDS, sample_of
from tests.test_results import PLOTS

FOLDER = Path(__file__).parent / "stored"


def results():
    x = sample_of("surfaces", 12)
    return [
        *(sample_of(kind, 5) for kind in KINDS),
        *(function(x) for function in PLOTS),
        robfda.trimmed_mean(x, "auto").summary(),
        robfda.bootstrap_band(x, n_resamples=20, rng=0),
        simulate.make_eem(3, n_outliers=1, rng=0),
        simulate.outlier_model("shift", 3, rng=0),
        simulate.run_study(2, estimators="classical", rng=0),
        simulate.breakdown_curve(x, shares=[0.1]),
        robfda.datasets.load_elnino(),
    ]


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.pickle.gz")), ids=lambda path: path.name)
def test_stored_results_open_whole(path):
    stored = pickle.loads(gzip.decompress(path.read_bytes()))
    assert len(stored) >= 33
    for result in stored:
        if isinstance(result, robfda.Summary):
            assert "Trimmed mean" in result.as_html()
            continue
        assert result.summary().facts
        assert np.size(result.plot())
        plt.close("all")
        if isinstance(result, robfda.Detection):
            assert result.predict(result.sample[-1]).is_outlier.all()
        if isinstance(result, robfda.PrincipalComponents):
            np.testing.assert_allclose(result.transform(result.sample), result.scores, atol=1e-9)


if __name__ == "__main__":
    packed = gzip.compress(pickle.dumps(results(), protocol=4), mtime=0)
    (FOLDER / f"{robfda.__version__}.pickle.gz").write_bytes(packed)
