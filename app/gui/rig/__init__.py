"""The Rig page: cards, channels and settings."""
