"""The Uncertainty page: repeatability, and the budget of the watched condition."""
