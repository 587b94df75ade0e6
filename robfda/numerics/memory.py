"""The guard that stands before every large allocation."""

# Smaller requests are not worth the cost of asking the system.
_LEAST_CHECKED_BYTES = 1e8


def require_memory(n_bytes: float, what: str, way_out: str) -> None:
    """Refuse work that needs more memory than is free."""
    if n_bytes < _LEAST_CHECKED_BYTES:
        return
    import psutil

    free = psutil.virtual_memory().available
    if n_bytes > free:
        raise MemoryError(
            f"{what} needs about {n_bytes / 1e9:,.1f} GB of memory and {free / 1e9:,.1f} GB "
            f"is free. {way_out}"
        )
