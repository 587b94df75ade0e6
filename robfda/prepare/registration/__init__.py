"""Align curves in time. Start with `register.py`."""
