"""Samples from card to disk and back."""
