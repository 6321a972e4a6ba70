"""The Calibrate page, and the light that says whether the tank has settled."""
