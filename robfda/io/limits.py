"""What reading a file may cost."""

from pathlib import Path

from robfda.numerics.memory import require_memory

# Any file may take this much memory. Beyond it, only one of a fitting size may.
_ALWAYS_ALLOWED_BYTES = 1e9
# Measurements compress far less than this, even counting their conversion to float64.
_LARGEST_EXPANSION = 500

IN_PARTS = "Convert it in parts to a .npy file, and read that with mmap=True."


def require_file_memory(n_bytes: float, path: Path, way_out: str = IN_PARTS) -> None:
    """Refuse a file that needs more memory than is free, or far more than its size suggests."""
    size = path.stat().st_size
    if n_bytes > max(_ALWAYS_ALLOWED_BYTES, _LARGEST_EXPANSION * size):
        raise MemoryError(
            f"{path.name} has {size / 1e6:,.2f} MB, but reading it would take about "
            f"{n_bytes / 1e9:,.1f} GB of memory. If that is intended, load it with NumPy, SciPy "
            "or pandas, and pass the array to as_sample."
        )
    require_memory(n_bytes, f"Reading {path.name}", way_out)
