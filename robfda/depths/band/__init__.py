"""The band depths, and three ways to count the bands that contain a curve."""
