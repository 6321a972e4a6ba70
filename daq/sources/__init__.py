"""Where samples come from: an NI card, the simulated tank, or a saved run."""
