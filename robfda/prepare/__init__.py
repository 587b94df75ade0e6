"""Smoothing, registration and the removal of scatter."""
