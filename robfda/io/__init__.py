"""Everything that turns outside data into a `Sample`."""
