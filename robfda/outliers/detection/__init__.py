"""`detect_outliers`, and the model of the regular observations behind it."""
