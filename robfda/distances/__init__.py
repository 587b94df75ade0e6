"""Distances between observations, and the radii and sums that are made of them."""
