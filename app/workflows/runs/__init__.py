"""Saved runs: listing and analysing them, grouping repeats, and the choices made about them."""
