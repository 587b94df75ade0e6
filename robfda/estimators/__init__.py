"""Weights, and the means, covariances and components built on them."""
