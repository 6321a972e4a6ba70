"""Regular waves whose height wanders, drifts or beats, and a chamber that they drive."""

import numpy as np
from scipy.signal import lfilter

from tests.processing.records import analyse, channel, clock

PERIOD_S, RATE_HZ, HEIGHT_M = 1.6, 20.0, 0.06
RIG = (
    '[analysis]\nkind = "regular"\nincident = "wp"\n'
    '[[chamber]]\nname = "owc"\npressure = ["p"]\nflow = "orifice"\n'
    "orifice_area_m2 = 0.001\ndischarge_coefficient = 0.6\n"
    + channel("wp", x_m=5.0)
    + channel("p", "pressure", x_m=5.0)
)


def train(rng, waves, change=np.zeros_like, scatter=0.004, correlation=0.6, rig=RIG, window_s=None):
    """Analyse still water, a ramp and `waves` waves, whose height is off by `change(wave)`.

    The pressure follows the square of the height, so the power follows its cube.
    """
    t = clock((waves + 6) * PERIOD_S, RATE_HZ)
    wave = t / PERIOD_S - 5
    draws = rng.normal(0, scatter * np.sqrt(1 - correlation**2), waves + 60)
    wander = np.interp(
        wave + rng.random(), np.arange(-52, waves + 8), lfilter([1], [1, -correlation], draws)
    )
    size = np.sin(np.pi / 2 * np.clip(wave / 3 + 1, 0, 1)) ** 2 * (1 + wander + change(wave))
    angle = 2 * np.pi * (wave + rng.random())
    probe = HEIGHT_M / 2 * size * np.sin(angle) + rng.normal(0, 1e-4, len(t))
    pressure = 300 * size**2 * np.cos(angle) + rng.normal(0, 1, len(t))
    return analyse([probe, pressure], rig, RATE_HZ, window_s)


def beat(depth, length, phase):
    return lambda wave: depth * np.sin(2 * np.pi * wave / length + phase)
