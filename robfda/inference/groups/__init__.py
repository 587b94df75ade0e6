"""Permutation tests that compare groups of observations."""
