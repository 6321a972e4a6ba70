"""Results as people and programs read them: names, text and JSON."""
