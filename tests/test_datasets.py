import functools
import hashlib
import http.server
import threading

import numpy as np
import pytest

import robfda
from robfda.datasets import download
from tests.examples import fetched


def test_the_digits_figures():
    fives = robfda.datasets.load_digits().sample
    radii = robfda.alpha_radii(fives).radii
    assert ((radii < 60).sum(), (radii > 60).sum()) == (627, 428)
    assert (radii[radii < 60].max().round(2), radii[radii > 60].min().round(2)) == (57.12, 70.24)
    fit = robfda.trimmed_pca(fives, 0.41)
    assert fit.weights.sum() == 622
    assert fit.explained_ratio[:2].round(4).tolist() == [0.5583, 0.1422]
    rest = robfda.trimmed_pca(fives[fit.trimmed], 0)
    assert rest.explained_ratio[:2].round(4).tolist() == [0.4384, 0.1952]
    assert robfda.trimmed_mean(fives, "auto").beta == pytest.approx(0.406, abs=0.001)


def test_bundled_data():
    assert len(robfda.datasets.load_digits(None).sample) == 10_992
    assert robfda.datasets.load_elnino().labels[[0, -1]].tolist() == [1950, 2010]
    with pytest.raises(ValueError, match="from 0 to 9"):
        robfda.datasets.load_digits(10)


@pytest.mark.parametrize(
    ("beta", "kept", "shares", "correlation"),
    [(0, 268, [0.8394, 0.0819], 0.453), (0.05, 254, [0.7721, 0.1174], 0.531)],
)
@pytest.mark.slow
def test_the_sugar_figures(beta, kept, shares, correlation):
    fetched(robfda.datasets.fetch_sugar)
    sugar = robfda.datasets.fetch_sugar(download=False)
    logs = sugar.sample.map(np.log)
    fit = robfda.trimmed_pca(logs, beta)
    assert fit.weights.sum() == kept
    assert fit.explained_ratio[:2].round(4).tolist() == shares
    found = np.corrcoef(fit.scores[~fit.trimmed, 1], sugar.target[~fit.trimmed])[0, 1]
    assert abs(found).round(3) == correlation
    assert np.argsort(-robfda.alpha_radii(logs).radii)[:5].tolist() == [70, 9, 16, 15, 13]


def test_the_dorrit_figures():
    radii = robfda.alpha_radii(fetched(robfda.datasets.fetch_dorrit))
    assert radii.labels[np.argsort(-radii.radii)[:4]].tolist() == [5, 2, 3, 10]


def test_dorrit_can_keep_its_peak():
    kept = fetched(robfda.datasets.fetch_dorrit, missing="keep")
    assert kept.mask.all()
    assert kept.labels[np.isnan(kept.values).any(axis=(1, 2))].tolist() == [2, 3, 5]
    assert np.isfinite(fetched(robfda.datasets.fetch_dorrit, missing="interpolate").values).all()
    with pytest.raises(ValueError, match="missing must be"):
        robfda.datasets.fetch_dorrit(missing="drop_observations")


class QuietHandler(http.server.SimpleHTTPRequestHandler):
    def log_message(self, *args):
        pass


@pytest.fixture
def served(tmp_path, monkeypatch):
    """The file that a server on loopback offers as sugar.mat."""
    file = tmp_path / "sugar.mat"
    file.write_bytes(b"sugar")
    handler = functools.partial(QuietHandler, directory=tmp_path)
    with http.server.HTTPServer(("127.0.0.1", 0), handler) as server:
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        monkeypatch.setattr(download, "BASE_URL", f"http://127.0.0.1:{server.server_port}/")
        monkeypatch.setitem(download.CHECKSUMS, "sugar.mat", hashlib.sha256(b"sugar").hexdigest())
        monkeypatch.delenv("ROBFDA_DATA", raising=False)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield file
        server.shutdown()
        thread.join()


def test_a_download_is_cached_and_a_damaged_cache_replaced(served, tmp_path):
    cached = download.locate("sugar.mat", tmp_path / "cache", True)
    cached.write_bytes(b"damaged")
    assert download.locate("sugar.mat", tmp_path / "cache", True).read_bytes() == b"sugar"
    served.unlink()
    assert download.locate("sugar.mat", tmp_path / "cache", True) == cached


def test_a_broken_download_does_not_stay(served, tmp_path):
    served.write_bytes(b"sug")
    with pytest.raises(OSError, match="wrong checksum"):
        robfda.datasets.fetch_sugar(cache=tmp_path / "cache")
    assert not [path for path in (tmp_path / "cache").rglob("*") if path.is_file()]


@pytest.mark.parametrize("may_download", [True, False])
def test_without_the_file_the_error_says_what_to_put_where(served, tmp_path, may_download):
    served.unlink()
    with pytest.raises(OSError, match=r"Get http.*sugar.mat and save it as .*ROBFDA_DATA"):
        robfda.datasets.fetch_sugar(cache=tmp_path / "cache", download=may_download)


def test_the_users_folder_is_looked_in_first(served, tmp_path, monkeypatch):
    own = tmp_path / "own" / "nway" / "sugar.mat"
    own.parent.mkdir(parents=True)
    served.rename(own)
    monkeypatch.setenv("ROBFDA_DATA", str(tmp_path / "own"))
    assert download.locate("sugar.mat", tmp_path / "cache", True) == own
    own.write_bytes(b"other")
    with pytest.raises(ValueError, match="wrong checksum"):
        download.locate("sugar.mat", tmp_path / "cache", True)
