"""Fitting sensors, and turning their readings into SI units."""
