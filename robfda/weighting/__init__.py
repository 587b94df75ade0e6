"""The rules that turn radii into weights."""
