"""A whole campaign's results, for the window and the report alike."""
