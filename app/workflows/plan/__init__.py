"""The test plan: its file, its designs, and progress through it."""
