"""Trimmed k-means. Start with `fit.py`."""
