"""Readers behind `read_sample`."""
