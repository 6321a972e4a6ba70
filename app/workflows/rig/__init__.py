"""Changing a campaign's rig without opening its file."""
