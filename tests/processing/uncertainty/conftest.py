from datetime import UTC, datetime

import numpy as np
import pytest

from config.rig import parse_rig
from processing.analysis.analyser import Analyser
from processing.arrays import ArraySamples
from processing.calibration.record import Calibration, Point, Zero, fit_curves
from processing.calibration.scaling import Scaling
from processing.signals.setup import Selection, Setup
from tests.processing.records import channel, clock

MADE = datetime(2026, 3, 2, 9, tzinfo=UTC)
RIG = """
[tank]
depth_m = 0.5
water_density_kg_m3 = 1000
[model]
width_m = 0.6
[analysis]
incident = "wp"
[[chamber]]
name = "owc"
pressure = ["p1", "p2"]
level = ["level"]
area_m2 = 0.16
orifice_area_m2 = 0.001
damping_pa_s_m3 = 12000
air_density_kg_m3 = 1.2
discharge_coefficient = 0.64
"""
CHANNELS = channel("wp") + channel("level") + channel("p1", "pressure") + channel("p2", "pressure")


class Bench:
    """Runs of sinusoids with T = 2 s: waves of 30 mm amplitude, level 40 mm, pressure 250 Pa."""

    made = MADE

    def calibration(self, name, applied, readings, order=1, **more):
        points = tuple(Point((r,), (a,)) for r, a in zip(readings, applied, strict=True))
        return Calibration(
            (name,), fit_curves(points, order), more.pop("made", MADE), points, **more
        )

    def run(
        self,
        extra="",
        chamber="",
        size=1.0,
        wiggle=0.0,
        growth=0.0,
        scatter=0.0,
        calibrations=(),
        **setup,
    ):
        """`size` scales all signals. A calibrated channel is given the readings for its values."""
        rig = parse_rig(RIG + chamber + "\n" + CHANNELS + extra)
        t = clock(32, 100)
        sizes = size * (1 + wiggle * np.sin(2 * np.pi * t / 7.3) + growth * t / 32)
        sizes *= 1 + scatter * np.random.default_rng(1).normal(size=16)[(t // 2).astype(int)]
        wave, flow = sizes * np.sin(np.pi * t), sizes * np.cos(np.pi * t)
        raw = np.column_stack([0.03 * wave, 0.04 * wave, 250 * flow, 250 * flow])
        for calibration in calibrations:
            raw[:, rig.index(calibration.channels[0])] /= calibration.curves[0].coefficients[1]
        still = dict.fromkeys(rig.names, 0.0)
        scaling = Scaling(rig, calibrations, Zero(MADE, still, still, 10.0), in_units=True)
        analyser = Analyser(ArraySamples(raw), Setup(rig, scaling, 100.0, **setup))
        return analyser.result(Selection((3.9, 28.1), "regular"))


@pytest.fixture(scope="session")
def bench():
    return Bench()
