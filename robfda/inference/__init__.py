"""Statements about a population: bands, and comparisons of groups."""
