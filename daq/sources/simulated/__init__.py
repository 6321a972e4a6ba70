"""A simulated tank, with its model and sensors, behind the same interface as a card."""

from daq.sources.simulated.source import SimulatedSource
from daq.sources.simulated.waves import check_stimulus

__all__ = ["SimulatedSource", "check_stimulus"]
