"""Take back the trimmed observations that fit the others."""
