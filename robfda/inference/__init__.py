"""Statements about the population: confidence bands."""
