"""NumPy's .npy and .npz files. Nothing is ever unpickled."""

import math
import zipfile
import zlib
from pathlib import Path
from typing import IO

import numpy as np
from numpy.lib import format as npy

from robfda.io.formats.variables import Variables
from robfda.io.limits import require_file_memory
from robfda.io.options import ReadOptions


def _memory_for(member: IO[bytes]) -> int:
    """Return the bytes that an array takes as stored and as float64, from its header."""
    is_version_1 = npy.read_magic(member) == (1, 0)
    read_header = npy.read_array_header_1_0 if is_version_1 else npy.read_array_header_2_0
    shape, _, dtype = read_header(member)
    return math.prod(shape) * (dtype.itemsize + 8)


def _read_archive(path: Path) -> Variables:
    with np.load(path, allow_pickle=False) as archive:
        members = [name for name in archive.zip.namelist() if name.endswith(".npy")]
        n_bytes = 0
        for name in members:
            with archive.zip.open(name) as member:
                n_bytes += _memory_for(member)
        require_file_memory(n_bytes, path)
        return Variables(path, {name.removesuffix(".npy"): archive[name] for name in members})


def read_numpy(path: Path, options: ReadOptions) -> Variables:
    """Read a .npy or .npz file."""
    with path.open("rb") as file:
        is_archive = file.read(2) == b"PK"
    try:
        if is_archive:
            return _read_archive(path)
        on_disk = npy.open_memmap(path, mode="r")
    except (ValueError, EOFError, zipfile.BadZipFile, zlib.error) as cause:
        raise ValueError(
            f"It is damaged, or holds Python objects, which are never unpickled ({cause}). Save "
            "plain arrays of numbers, and labels as np.array(labels, dtype=str)."
        ) from cause
    if options.mmap:
        return Variables(path, {path.stem: on_disk})
    require_file_memory(on_disk.nbytes + 8 * on_disk.size, path, "Pass mmap=True.")
    return Variables(path, {path.stem: np.array(on_disk)})
