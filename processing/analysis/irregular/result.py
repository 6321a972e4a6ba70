"""What the analysis of a run in an irregular sea gives."""

from dataclasses import dataclass

import numpy as np

from processing.analysis.direction.result import Directions
from processing.arrays import Complexes, Floats
from processing.physics.spectrum import Band, Spectrum, ratio
from processing.results.run import Key, RunResult

# These are of the incident sea, as are INCIDENT_HEIGHT (its Hm0) and PERIOD (its Te).
PEAK_PERIOD = Key("peak_period")
SPREADING = Key("frequency_spreading")


@dataclass(frozen=True)
class Response:
    """Each channel against the incident wave, channels by frequencies; NaN where it has none."""

    hz: Floats
    transfer: Complexes  # for each metre of wave; a positive angle leads the wave
    coherence: Floats  # squared
    error: Floats  # one standard deviation: of the amplitude as a share, and of the phase in rad


@dataclass(frozen=True)
class SeaReflection:
    """Over the band. Densities are NaN at the frequencies that were left out."""

    incident: Spectrum
    reflected: Spectrum
    singular_hz: tuple[Band, ...]

    @property
    def coefficients(self) -> Floats:
        return np.sqrt(ratio(self.reflected.density, self.incident.density))


@dataclass(frozen=True)
class Convergence:
    """Moments 0, 1 and 2 of the record up to each time, over those of the whole window."""

    times_s: Floats
    moments: Floats  # order, time

    @property
    def change(self) -> float | None:
        """The most that any of them strayed in the last quarter; None if it is too soon to say."""
        if len(self.times_s) < 3:
            return None
        recent = max(2, len(self.times_s) // 4 + 1)
        return float(np.nan_to_num(np.abs(self.moments[:, -recent:] - 1), nan=1.0).max())


@dataclass(frozen=True, kw_only=True)
class SeaResult(RunResult):
    """A measure's samples are jackknife pseudo-values, one for each part of the window.

    The parts of a sea differ by design, so their s/√n says how far another stretch of the same
    sea state would differ from this one. Only where the parts are whole repeats is it the
    repeatability of the tank. Extremes, and a single repeat, have NaN for samples.
    """

    reference: str  # the channel that sets the window, the band and the count of waves
    band_hz: Band
    spectra: Spectrum  # one for each of the rig's channels, reaching beyond the band
    dof: float  # of each bin
    repeats: int  # whole repeats in the window; 0 for Welch's method
    incident: Spectrum | None  # over the band: the spectrum behind the wave power
    heights: dict[str, Floats]  # each channel's zero-crossing waves, highest first
    convergence: Convergence
    response: Response | None
    reflection: SeaReflection | None
    direction: Directions | None  # only with [analysis] array
