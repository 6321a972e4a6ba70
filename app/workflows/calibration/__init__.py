"""The operator's work with calibrations: the wizard, filing others' figures, and using them."""
