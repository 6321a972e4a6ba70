"""Free decay: the natural period and the damping."""
