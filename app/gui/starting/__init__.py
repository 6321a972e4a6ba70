"""Starting, opening and changing campaigns."""
