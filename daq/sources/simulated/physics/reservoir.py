"""The reservoir of an overtopping device."""

from dataclasses import dataclass

from processing.arrays import Floats

# A weir passes about 1.8·h^1.5 m³/s for each metre of crest; there is 1 m of crest for 3 m².
_WEIR = 0.6
_PUMPING_S = 4.0


@dataclass(frozen=True)
class Reservoir:
    crest_m: float
    full_m: float
    outlet_per_s: float  # the share of its water that runs out
    energy_j_m: float  # stored for each metre that the level rises


class Filling:
    """The level, which rises with each wave that runs up over the crest.

    A pump empties the reservoir when it is full, and for good once `draining` is set.
    """

    def __init__(self, reservoir: Reservoir, step_s: float) -> None:
        self.draining = False
        self._reservoir = reservoir
        self._step_s = step_s
        self._level_m = 0.0
        self._pumping = False

    def advance(self, run_ups_m: Floats) -> list[float]:
        """Return the level in m after each further step, given the run-up in m at each."""
        crest_m, full_m = self._reservoir.crest_m, self._reservoir.full_m
        levels_m = []
        for run_up_m in run_ups_m.tolist():
            rise_m_s = _WEIR * max(run_up_m - crest_m, 0.0) ** 1.5
            rise_m_s -= self._reservoir.outlet_per_s * self._level_m
            if self._pumping or self.draining:
                rise_m_s = -full_m / _PUMPING_S
            self._level_m = max(self._level_m + rise_m_s * self._step_s, 0.0)
            self._pumping = self._level_m > (0.0 if self._pumping else full_m)
            levels_m.append(self._level_m)
        return levels_m
