"""Seas, reflection and free decay in the window."""
