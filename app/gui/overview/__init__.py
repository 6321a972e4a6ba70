"""The Overview: the whole of a run, at any zoom."""
