"""Type A and Type B uncertainty, and their propagation."""
