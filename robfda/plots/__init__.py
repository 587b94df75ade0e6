"""All drawing, given arrays and a layout."""
