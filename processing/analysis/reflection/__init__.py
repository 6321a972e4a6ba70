"""Reflection: separating incident from reflected waves, and placing the probes for it."""

from processing.analysis.reflection.separation import (
    harmonic_weights,
    reflection_obstacle,
    row_of,
    separate,
    singular,
)

__all__ = ["harmonic_weights", "reflection_obstacle", "row_of", "separate", "singular"]
