"""Classification by radii."""
