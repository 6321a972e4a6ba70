"""What regular waves and irregular seas have in common."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import TypeVar

from config.wave import Wave
from processing.analysis.direction.result import Directions
from processing.analysis.kind import RunKind
from processing.results.catalogue import CAPTURE_WIDTH_RATIO, INCIDENT_HEIGHT, PERIOD, TOTAL_POWER
from processing.results.run import Key, RunResult
from processing.signals.setup import probe_columns


@dataclass(frozen=True, kw_only=True, repr=False)
class WaveResult(RunResult, ABC):
    direction: Directions | None  # only with [analysis] array

    @abstractmethod
    def target_period_s(self, target: Wave) -> float | None:
        """Return what this run's period should be; None if it cannot be held to this target."""

    @abstractmethod
    def is_faint(self, name: str, in_open_water: bool) -> bool:
        """Return whether a channel shows too little of the waves to be a working sensor."""

    def value(self, key: Key) -> float:
        """Return a result's value, or zero if the run lacks it."""
        return self.measures[key].value if key in self.measures else 0.0

    def largest_of_probes(self, key: Key) -> float:
        rig = self.setup.rig
        return max((self.value(key.of(rig.names[n])) for n in probe_columns(rig)), default=0.0)


AnyWaves = TypeVar("AnyWaves", bound=WaveResult)


class WaveKind(RunKind[AnyWaves]):
    in_waves = True
    size: Key
    height: Key

    def headline(self, result: AnyWaves) -> list[Key]:
        heights = [key for key in result.measures if key.quantity == self.height.quantity]
        height = [INCIDENT_HEIGHT] if INCIDENT_HEIGHT in result.measures else heights[:1]
        powers = [TOTAL_POWER] if TOTAL_POWER in result.measures else result.powers[:1]
        return [*powers, CAPTURE_WIDTH_RATIO, *height, PERIOD]
