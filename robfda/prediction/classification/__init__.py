"""Classification, by a kernel or by radii."""
