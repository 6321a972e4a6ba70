"""Bringing other programs' files into a campaign, and runs out of it."""
