"""Robust smoothing splines. Start with `smooth.py`."""
