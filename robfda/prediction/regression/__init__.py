"""Robust regression of a number on a function."""
