"""The Direction view."""
