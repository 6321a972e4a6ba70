"""The test plan: its file, its designs, progress through it, and the run log."""
