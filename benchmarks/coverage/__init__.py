"""How often the 95 % intervals hold the simulator's truth, in clean tanks and real ones."""
