"""Bands for a mean, and for a new observation."""
