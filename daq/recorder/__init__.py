"""The recorder: a process of its own that owns the source and the file."""
