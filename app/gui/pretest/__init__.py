"""The Pre-test budget page."""
