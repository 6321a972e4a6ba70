"""Checks on results: outliers, the shape of their scatter, and the orifice in situ."""
