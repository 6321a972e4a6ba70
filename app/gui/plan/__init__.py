"""The test plan in the window: its editor, and the next run."""
