"""Find a data file in the user's folder or the cache, or download it."""

import hashlib
import os
from pathlib import Path

from robfda.extras import require_package

BASE_URL = (
    "https://raw.githubusercontent.com/andrewssobral/nway/a6dc5b3970ef395c03fc7e6dc1ea2fc105185b86/"
)
CHECKSUMS = {
    "sugar.mat": "8445792bb6fdd329990f3b0658cca3939686b604b3315a1b14c2af01a7a90436",
    "dorrit.mat": "42043f24205d8c6c076a0d9b5193b9515aa20ffc9ec799d391ffecd022afab99",
}
_PATIENCE_SECONDS = 8


def _is_intact(path: Path) -> bool:
    return hashlib.sha256(path.read_bytes()).hexdigest() == CHECKSUMS[path.name]


def locate(name: str, cache: str | os.PathLike[str] | None, download: bool) -> Path:
    """Return the path of a checked copy of the file."""
    own = Path(os.environ.get("ROBFDA_DATA", ""), "nway", name).expanduser()
    if os.environ.get("ROBFDA_DATA") and own.is_file():
        if not _is_intact(own):
            raise ValueError(f"{own} has the wrong checksum. Replace it with {BASE_URL}{name}.")
        return own
    pooch = require_package("pooch", f"Fetching {name}")
    cached = Path(cache or pooch.os_cache("robfda"), "nway", name).expanduser()
    if cached.is_file():
        if _is_intact(cached):
            return cached
        cached.unlink()
    way_out = (
        f"Get {BASE_URL}{name} and save it as {cached}, or as nway/{name} in a folder that the "
        "environment variable ROBFDA_DATA names."
    )
    if not download:
        raise FileNotFoundError(f"{name} is not on this computer. {way_out}")
    try:
        downloader = pooch.HTTPDownloader(timeout=_PATIENCE_SECONDS)
        pooch.retrieve(BASE_URL + name, CHECKSUMS[name], name, cached.parent, downloader=downloader)
    except ValueError as cause:
        raise OSError(f"The download of {name} had the wrong checksum. {way_out}") from cause
    except OSError as cause:
        raise OSError(f"{name} could not be downloaded. {way_out}") from cause
    return cached
