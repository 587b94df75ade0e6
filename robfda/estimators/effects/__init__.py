"""Slopes and differences with simultaneous bands, for every method that estimates them."""
