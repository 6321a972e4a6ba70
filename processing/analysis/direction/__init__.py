"""The directions of waves, from an array of probes."""
