"""Find the k-th neighbour in low precision, and measure only the few candidates exactly."""
