"""The water and the model in it, in SI units, with no sensors and no clock."""
