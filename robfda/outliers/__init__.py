"""Outlier detection and the diagnostic displays."""
