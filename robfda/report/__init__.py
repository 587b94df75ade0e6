"""Summary tables and text."""
