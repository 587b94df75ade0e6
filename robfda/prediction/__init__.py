"""Predict a number or a class from a function."""
