"""What the analysis of one run gives, whatever the kind of wave."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from config.wave import RunKindName
from processing.arrays import Floats
from processing.signals.setup import Setup


class Key(NamedTuple):
    """Names a result: a quantity, and the channel, chamber or take-off that it belongs to."""

    quantity: str
    owner: str = ""


PERIOD = Key("period")
KH = Key("kh")
INCIDENT_HEIGHT = Key("incident_height")  # the H behind the wave power
WAVE_POWER = Key("wave_power")
CAPTURE_WIDTH_RATIO = Key("capture_width_ratio")
REFLECTED_HEIGHT = Key("reflected_height")
REFLECTION = Key("reflection_coefficient")


@dataclass(frozen=True)
class Measure:
    """A result of one run, with the value that each cycle (or each part of a sea) gave."""

    value: float
    unit: str  # SI
    samples: Floats  # one for each of the result's `starts_s`; NaN where data is missing
    # Whether the samples are too far apart to be correlated, so that s/√n needs no correction.
    independent: bool = False

    @classmethod
    def mean_of(cls, samples: Floats, unit: str) -> "Measure":
        known = samples[np.isfinite(samples)]
        return cls(float(known.mean()) if len(known) else np.nan, unit, samples)


@dataclass(frozen=True, kw_only=True)
class RunResult:
    kind: RunKindName
    setup: Setup
    window_s: tuple[float, float]
    waves: int
    steady: bool
    measures: dict[Key, Measure]  # only those that the rig and the data allow
    starts_s: Floats  # when each of the measures' samples starts
    warnings: tuple[str, ...]
    # A typical stretch, samples by channels in SI, on which to try what an error of calibration
    # does to a result. A regular run has its phase average instead.
    excerpt: Floats | None = None
    excerpt_rate_hz: float = 0.0

    @property
    def powers(self) -> list[Key]:
        """The headline power of each chamber and take-off."""
        return [key for key in self.measures if key.quantity == "power"]
