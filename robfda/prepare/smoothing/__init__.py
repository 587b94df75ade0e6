"""Robust smoothing splines. Start with `fit.py`."""
