"""Radii and depths: how central each observation is."""
