"""The Help menu: the manual, the keys, and what version this is."""
