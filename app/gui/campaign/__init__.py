"""The Campaign page: the results so far, and the report."""
