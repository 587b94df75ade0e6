"""The linear model with a function as the response."""
