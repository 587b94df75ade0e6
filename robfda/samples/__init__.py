"""Samples: their geometry, conversion, validation and file readers."""
