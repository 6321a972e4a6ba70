"""The Planning page: a budget of the user's own equations."""
