"""Reflection: separating incident from reflected waves, and placing the probes for it."""

from processing.analysis.reflection.separation import reflection_obstacle, separate, singular

__all__ = ["reflection_obstacle", "separate", "singular"]
