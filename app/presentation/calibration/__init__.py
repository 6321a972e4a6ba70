"""Calibrations as people read them: rows of figures, and charts."""
