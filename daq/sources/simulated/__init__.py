"""A simulated tank, with its model and sensors, behind the same interface as a card."""

from daq.sources.simulated.checks import check_stimulus
from daq.sources.simulated.source import SimulatedSource

__all__ = ["SimulatedSource", "check_stimulus"]
