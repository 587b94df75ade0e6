"""Align curves in time. Start with `fit.py`."""
