"""The test plan in the window: its editor, the next run, and the run log."""
