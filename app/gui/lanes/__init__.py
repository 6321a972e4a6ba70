"""Channels against time, in lanes: what the strip charts and the overview are made of."""
