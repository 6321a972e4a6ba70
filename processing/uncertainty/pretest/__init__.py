"""Propagating uncertainty through a user's own equations, before a test."""
