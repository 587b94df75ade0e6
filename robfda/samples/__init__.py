"""`Sample`, its domain and inner product, its gaps, and matching data to it."""
