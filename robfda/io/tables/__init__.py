"""All guessing about tables: which cells are the header, the labels and the measurements."""
