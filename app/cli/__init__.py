"""The `tankdaq` command: one module for each sub-command, by subject."""
