"""Array kernels. All tuning for speed, memory and accuracy lives here."""
