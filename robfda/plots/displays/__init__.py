"""The plots that results draw."""
