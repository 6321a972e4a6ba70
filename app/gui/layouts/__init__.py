"""Windows of their own for charts and figures, and the keeping of the whole layout."""
