"""The Calibrate page: the wizard, the history, makers' figures, and applying to saved runs."""
