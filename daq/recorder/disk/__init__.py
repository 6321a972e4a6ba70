"""A run on disk while it is being recorded."""
