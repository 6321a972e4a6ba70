"""National Instruments cards. nidaqmx is imported here alone, and only once it is needed."""

from daq.sources.ni.cards import Card, Inventory, discover
from daq.sources.ni.fit import Misfit, card_of, misfits
from daq.sources.ni.source import NiSource

__all__ = ["Card", "Inventory", "Misfit", "NiSource", "card_of", "discover", "misfits"]
