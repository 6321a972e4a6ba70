"""Design of experiments: which conditions, in what order, and for how long."""
