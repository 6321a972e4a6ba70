"""A made-up flume whose every effect is a line of algebra. It shares nothing with the simulator."""

from datetime import UTC, datetime

import numpy as np

from config.rig import parse_rig
from processing.analysis.analyser import Analyser
from processing.arrays import ArraySamples
from processing.calibration.record import Zero
from processing.calibration.scaling import Scaling
from processing.signals.setup import Setup
from tests.processing.records import channel, clock
from tests.processing.seas import G, wave_numbers

RATE_HZ, DEPTH_M, PERIOD_S, AMPLITUDE_M, MODEL_M = 40.0, 1.0, 1.5, 0.01, 5.0
OMEGA = 2 * np.pi / PERIOD_S
K = float(wave_numbers(np.array([1 / PERIOD_S]), DEPTH_M)[0])
SPEED = OMEGA / K * (0.5 + K * DEPTH_M / np.sinh(2 * K * DEPTH_M))
DAMPING = 100.0
WAVE_POWER = 1000 * G * AMPLITUDE_M**2 * SPEED / 2
POWER = DAMPING * (OMEGA * AMPLITUDE_M) ** 2 / 2  # of a float that rides the wave
RATIO = POWER / (WAVE_POWER * 0.5)
PROBES = {"wp": (4.0, 0.0)}
ROW = PROBES | {"row1": (3.3, 0.0), "row2": (3.65, 0.0)}


def rig_text(length_m=40.0, probes=PROBES, tolerances="", more=""):
    row = list(ROW) if ROW.keys() <= probes.keys() else []
    return f"""
tank = {{ depth_m = {DEPTH_M}, length_m = {length_m}, water_density_kg_m3 = 1000 }}
model = {{ width_m = 0.5, x_m = {MODEL_M} }}
analysis = {{ incident = "wp", reflection = {row} }}
[[take_off]]
name = "float"
kind = "linear"
effort = "force"
motion = "heave"
{channel("heave", "displacement", x_m=MODEL_M)}{channel("force", "force")}
{"".join(channel(name, x_m=x, y_m=y) for name, (x, y) in probes.items())}{more}
[tolerances]
trials = 2000
{tolerances}
[tolerances.sensors.elevation]
accuracy = "0.5 %"
"""


def record(
    rig, seed=0, with_model=True, beach=0.0, model=0.0, paddle=0.0, across=0.0, lag_s=0.0, **more
):
    """Return samples by channels. The coefficients are complex; `across` is the gain for each m."""
    t, random = clock(more.get("seconds", 45), RATE_HZ), np.random.default_rng(seed)
    size = AMPLITUDE_M * (1 + 0.002 * random.normal())

    def train(path_m, coefficient=1.0, late_s=0.0):
        ramp = ((t - late_s - 2 - path_m / SPEED) / (2 * PERIOD_S)).clip(0, 1)
        phase = OMEGA * (t - late_s) - K * path_m
        return size * coefficient * np.sin(np.pi / 2 * ramp) ** 2 * np.exp(1j * phase)

    def wave(x_m, late_s=0.0):
        back = train(2 * rig.tank.length_m - x_m, beach, late_s)
        again = train(2 * MODEL_M + x_m, model * paddle * with_model, late_s)
        return train(x_m, 1.0, late_s) + back + again

    def column(c):
        if c.kind == "displacement":
            return with_model * wave(MODEL_M)
        if c.kind == "force":
            return (
                with_model * DAMPING * OMEGA * (1j + more.get("spring", 0)) * wave(MODEL_M, lag_s)
            )
        own = train(2 * MODEL_M - c.x_m, model * with_model)
        return (wave(c.x_m) + own) * (1 + across * c.y_m)

    values = np.column_stack([column(c).real for c in rig.channels])
    return values + random.normal(0, 0.002, values.shape) * np.abs(values).max(axis=0)


def run(text, seed=0, with_model=True, skip_s=0.0, offsets=0.0, **effects):
    rig = parse_rig(text)
    values = record(rig, seed, with_model, **effects)[round(skip_s * RATE_HZ) :] + offsets
    return analysed(rig, values, with_model)


def analysed(rig, values, with_model=True):
    still = dict.fromkeys(rig.names, 0.0)
    scaling = Scaling(
        rig, (), Zero(datetime(2026, 3, 2, tzinfo=UTC), still, still, 10.0), in_units=True
    )
    setup = Setup(rig, scaling, RATE_HZ, with_model=with_model)
    return Analyser(ArraySamples(values), setup).result()


def runs(text, with_model=3, without=0, **effects):
    models = [True] * with_model + [False] * without
    return [run(text, seed, present, **effects) for seed, present in enumerate(models)]


def holds(quantity, truth):
    return abs(quantity.value - truth) <= quantity.u95


def names(quantity, word):
    return any(word in name for name in quantity.missing)
