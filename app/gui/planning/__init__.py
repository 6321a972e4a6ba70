"""The Pre-test budget page: a budget of the user's own equations."""
