"""Arrays of probes, and seas made up for them."""

import numpy as np
from scipy.optimize import newton

from config.rig import parse_rig, with_settings
from config.wave import parse_wave
from daq.sources.simulated.bench import calibrate, take_zero
from processing.signals.setup import Selection
from tests.daq.sources.simulated.rigs import clean_text
from tests.processing.records import analyser_for, channel

PLACES = [(4.5, 0.24), (5.3, -0.47), (4.85, 0.57), (5.09, 0.11), (4.57, 0.04), (5.03, -0.58)]
RATE, DEPTH, G = 20.0, 1.0, 9.80665


def probes(places, **keys):
    return "".join(
        channel(f"a{n}", **dict(zip(("x_m", "y_m"), place, strict=False)), **keys)
        for n, place in enumerate(places)
    )


def names(places):
    return [f"a{n}" for n in range(len(places))]


def rig_text(places=PLACES, tank=f"depth_m = {DEPTH}", more=""):
    return f"[tank]\n{tank}\n[analysis]\narray = {names(places)}\n{more}\n{probes(places)}"


def basin_text():
    """The preset with an array, in a clean tank."""
    text = clean_text() + probes(PLACES, unit="mm")
    return with_settings(text, {"analysis.array": names(PLACES)})


def sea(direction, spread, seconds=512, *, seed=1, hm0=0.08, tp=1.4, places=PLACES, **more):
    """Probes by samples of a Bretschneider sea with a normal spread, in degrees.

    Each frequency has one wave, in a direction drawn at random, unless `waves` says more. The
    mean direction turns by `slope` for each Hz, and a `wall` is its x and its coefficient.
    """
    random = np.random.default_rng(seed)
    numbers = np.arange(round(0.5 * seconds / tp), round(3 * seconds / tp))
    hz = numbers / seconds
    shape = hz**-5 * np.exp(-1.25 * (hz * tp) ** -4)
    k = newton(lambda k: G * k * np.tanh(k * DEPTH) - (2 * np.pi * hz) ** 2, 4 * hz**2 + 1)
    x, y = np.array(places).T[..., None]
    count, waves = round(seconds * RATE), more.get("waves", 1)
    wall_x, coefficient = more.get("wall", (0, 0))
    means = direction + more.get("slope", 0) * (hz - np.average(hz, weights=shape))
    lines = np.zeros((len(places), count // 2 + 1), complex)
    for _ in range(waves):
        angles = np.radians(random.normal(means, spread))
        sizes = hm0 * np.sqrt(shape / shape.sum() / 8 / waves)
        sizes = sizes * np.exp(2j * np.pi * random.random(len(hz)))
        for along, share in ((x, 1), (2 * wall_x - x, coefficient)):
            phases = k * (along * np.cos(angles) + y * np.sin(angles))
            lines[:, numbers] += share * sizes * np.exp(-1j * phases)
    return np.fft.irfft(lines * count / 2) + random.normal(0, 1e-4, (len(places), count))


def analysed(columns, text=None, repeat=None):
    target = repeat and parse_wave(f"bretschneider:Hs=0.08,Tp=1.4,repeat={repeat}")
    analyser = analyser_for(list(columns), text or rig_text(), RATE, target=target)
    return analyser.result(Selection((0, len(columns[0]) / RATE), "irregular"))


def add_array(campaign):
    """Make a simulated campaign one with a calibrated array, and return its rig."""
    rig = parse_rig(text := basin_text())
    campaign.rig_path.write_text(text, encoding="utf-8")
    for calibration in calibrate(rig):
        campaign.calibrations.add(calibration)
    campaign.calibrations.add_zero(take_zero(rig))
    return rig
