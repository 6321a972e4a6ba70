"""Rigs and measurements that the simulator's tests share."""

import re

import numpy as np
from scipy.optimize import brentq

from config.rig import parse_rig, preset_text, with_settings
from config.wave import parse_wave
from daq.sources.simulated import SimulatedSource
from daq.sources.simulated.bench import calibrate, take_zero
from daq.sources.source import Stimulus
from processing.calibration.scaling import Scaling

RATE = 200
G, DEPTH = 9.80665, 0.333
CALM = {"wave_scatter": 0, "run_scatter": 0, "noise": 0, "beach_reflection": 0}


def clean_text():
    """The preset without its `[simulator]` section, and so with none of a real tank's effects."""
    return re.sub(r"^\[simulator\].*?\n\n", "", preset_text(), flags=re.DOTALL | re.MULTILINE)


def preset(settings=None, extra="", **simulator):
    changes = {f"simulator.{key}": value for key, value in simulator.items()} | (settings or {})
    return parse_rig(with_settings(clean_text() + extra, changes))


def stimulus(rig, wave="regular:H=0.06,T=1.8", seed=3, with_model=True):
    return Stimulus(rig, wave and parse_wave(wave), seed, with_model)


def opened(rig, block_s=1.0):
    source = SimulatedSource(rig, paced=False, block_s=block_s)
    source.open()
    return source


def take(source, seconds):
    """The next whole blocks, for at least this long."""
    blocks = []
    while sum(map(len, blocks)) < round(seconds * RATE):
        blocks.append(source.read().samples)
    return np.vstack(blocks)


def scaling(rig):
    return Scaling(rig, calibrate(rig), take_zero(rig), in_units=False)


def between(values, from_s, to_s):
    return values[round(from_s * RATE) : round(to_s * RATE)]


def harmonic(values, period_s, from_s, waves=5, order=1):
    """The complex amplitude over whole waves, with phase counted from the first sample."""
    times_s = between(np.arange(len(values)) / RATE, from_s, from_s + waves * period_s)
    part = between(values, from_s, from_s + waves * period_s)
    return 2 * np.exp(-2j * np.pi * order * times_s / period_s) @ part / len(part)


def wave_number(period_s):
    return brentq(lambda k: G * k * np.tanh(k * DEPTH) - (2 * np.pi / period_s) ** 2, 0.01, 100)


def group_velocity(period_s):
    k = wave_number(period_s)
    return np.pi / period_s / k * (1 + 2 * k * DEPTH / np.sinh(2 * k * DEPTH))


def orifice_power(pressure):
    return np.abs(pressure) * 0.64 * 0.00112 * np.sqrt(2 * np.abs(pressure) / 1.2)
