"""The spatial median, and the spherical components about it."""
