"""Robust principal components of sparse and irregular curves."""
