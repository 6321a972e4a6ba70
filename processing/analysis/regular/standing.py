"""The partly standing wave that a regular wave makes with its reflection."""

from dataclasses import dataclass

import numpy as np

from processing.analysis.reflection.separation import row_of, separate
from processing.analysis.regular.analysis import RegularResult
from processing.arrays import Floats
from processing.results.catalogue import KH


@dataclass(frozen=True)
class StandingWave:
    """Heights of the fundamental, along the probes and a quarter of a wavelength beyond them."""

    x_m: Floats
    heights_m: Floats
    probes_m: Floats
    probe_heights_m: Floats
    incident_m: float
    reflected_m: float


def standing_wave(result: RegularResult, x_m: Floats | None = None) -> StandingWave:
    """Return the standing wave at `x_m`, or along the probes. The run must have a reflection."""
    rig = result.setup.rig
    assert rig.tank.depth_m
    k = result.measures[KH].value / rig.tank.depth_m
    columns, probes_m = row_of(rig)
    heights = 4 * np.fft.rfft(result.average[:, columns], axis=0, norm="forward")[1]
    incident, reflected = separate(heights, k, probes_m)
    if x_m is None:
        x_m = np.linspace(probes_m.min() - np.pi / 2 / k, probes_m.max() + np.pi / 2 / k, 300)
    both = np.abs(incident * np.exp(-1j * k * x_m) + reflected * np.exp(1j * k * x_m))
    sizes = float(abs(incident)), float(abs(reflected))
    return StandingWave(x_m, both, probes_m, np.abs(heights), *sizes)
