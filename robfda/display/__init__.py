"""Summary tables and drawing primitives, given arrays and text."""
