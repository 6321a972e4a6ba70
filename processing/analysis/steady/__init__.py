"""A steady run: a tow, a current or a static load."""
