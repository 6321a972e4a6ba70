"""Dropouts and spikes: finding them, and a view of a record without them."""
