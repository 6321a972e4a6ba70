"""Settings of the simulated tank. The analysis never reads them."""

from pydantic import NonNegativeInt

from config.rig.section import Section


class Simulator(Section):
    # Decides the sensors' hidden gains and offsets. Each run has a seed of its own.
    seed: NonNegativeInt = 1
