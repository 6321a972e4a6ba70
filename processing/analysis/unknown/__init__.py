"""A run that no kind explains."""
