"""Randomly drawn records of each kind of run, with a lab's usual flaws. None is the simulator's.

Each maker takes a generator, and returns the times, the sensors and a maker of one channel.
"""

from dataclasses import dataclass

import numpy as np

from config.errors import NoResultError
from tests.processing.records import analyse, channel

# The warnings that tell a reader not to trust the kind. Those about anything else do not count.
DOUBTS = ("The kind of run is not clear", "Not steady", "Too short for a sound sea state")


@dataclass
class Drawn:
    kind: str
    rate_hz: float
    rig: str
    columns: list
    traits: list

    def analyse(self):
        return analyse(self.columns, self.rig, self.rate_hz)


def between(random, low, high):
    """Draw evenly in the logarithm."""
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def timing(random, period_s, seconds):
    """Draw a rate from 8 samples a period to 500 Hz, but keep the record quick to analyse."""
    rate_hz = max(8 / period_s, min(between(random, 10, 500), 60_000 / seconds))
    return np.arange(round(seconds * rate_hz)) / rate_hz


def gate(times_s, start_s, length_s, ramp_s, tail_s=0.0):
    """Return 1 for `length_s` between two ramps, of which the second may be an exponential tail."""
    after_s = times_s - start_s - ramp_s - length_s
    rise = np.sin(np.pi / 2 * ((times_s - start_s) / ramp_s).clip(0, 1)) ** 2
    if tail_s:
        return rise * np.exp(-after_s.clip(0) / tail_s)
    return rise * np.cos(np.pi / 2 * (after_s / ramp_s).clip(0, 1)) ** 2


def shaped_noise(random, times_s, amplitude):
    """Return Gaussian noise of unit variance, with this amplitude as a function of frequency."""
    size = 2 * len(times_s) + 4096
    hz = np.fft.rfftfreq(size, times_s[1]).clip(1e-6)
    noise = np.fft.irfft(amplitude(hz) * ([1, 1j] @ random.normal(size=(2, len(hz)))), size)
    return noise[: len(times_s)] / noise.std()


def jonswap(hz, peak_hz, gamma):
    x = (hz / peak_hz).clip(0.1)
    peak = np.exp(-((x - 1) ** 2) / (2 * np.where(x < 1, 0.07, 0.09) ** 2))
    return x**-5 * np.exp(-1.25 / x**4) * gamma**peak


def wave_train(random, traits):
    """Draw the period, the times and the gate of 4 to 2,000 waves."""
    period_s, waves = between(random, 0.5, 4), between(random, 4, 2000)
    traits.append(f"{waves:.0f} waves")
    if random.random() < 0.35:
        return period_s, timing(random, period_s, waves * period_s), lambda times_s: 1.0
    lead_s, ramp_s = random.uniform(1, 25), random.uniform(1, 5) * period_s
    tail_s = random.choice([0, random.uniform(1, 6) * period_s])
    after_s = random.choice([0, ramp_s + random.uniform(0, 30)])
    traits.append("ramps and a tail" if tail_s and after_s else "ramps")
    times_s = timing(random, period_s, lead_s + ramp_s + waves * period_s + after_s)
    return period_s, times_s, lambda t: gate(t, lead_s, waves * period_s, ramp_s, tail_s)


def regular(random, traits):
    period_s, times_s, envelope = wave_train(random, traits)
    beat, beat_s = random.choice([0, random.uniform(0.03, 0.2)]), random.uniform(7, 40) * period_s
    traits += ["beats"] if beat else []

    def one():
        phase = 2 * np.pi * times_s / period_s + random.uniform(0, 7)
        second = random.uniform(0, 0.35) * np.cos(2 * phase + random.normal(0, 0.5))
        jitter = 0.02 * shaped_noise(random, times_s, lambda hz: np.exp(-4 * hz * period_s))
        swell = 1 + jitter + beat * np.sin(2 * np.pi * times_s / beat_s + random.uniform(0, 7))
        return (np.cos(phase) + second) * swell * envelope(times_s)

    return times_s, ["elevation", "elevation", "other"], one


def irregular(random, traits):
    period_s, times_s, envelope = wave_train(random, traits)
    gamma, swell = between(random, 1, 7), random.choice([0, 0, 0, random.uniform(0.2, 1)])
    traits += ["two peaks"] if swell else []

    def amplitude(hz):
        return (jonswap(hz, 1 / period_s, gamma) + swell * jonswap(hz, 0.55 / period_s, 5)) ** 0.5

    def one():
        sea = shaped_noise(random, times_s, amplitude) / 2
        return (sea + 0.08 * sea**2) * envelope(times_s)

    return times_s, ["elevation", "elevation", "other"], one


def decay(random, traits):
    period_s, decrement = between(random, 0.6, 5), between(random, 0.04, 1.0)
    cycles = random.uniform(1.3, 5) / decrement + 3
    lead_s, hold_s = random.choice([0, random.uniform(3, 20)]), random.uniform(0.5, 4)
    release_s = lead_s and lead_s + period_s + hold_s
    times_s = timing(random, period_s / 2, release_s + cycles * period_s + random.uniform(0, 15))
    quadratic, sign = random.choice([0, random.uniform(0, 1.5)]), random.choice([-1, 1])
    caught = decrement < 0.15 and random.random() < 0.3
    traits += [f"decrement {decrement:.2f}", *(["caught"] if caught else [])]
    made = []

    def one():
        turns = (times_s - release_s).clip(0) / period_s
        fading = np.exp(-decrement * turns)
        size = fading / (1 + quadratic * (1 - fading))
        size *= np.exp(-3 * (turns - 0.8 * cycles).clip(0)) if caught else 1
        pushed = gate(times_s, lead_s, np.inf, period_s) if lead_s else 1
        made.append(random.uniform(0.05, 0.3) if made else sign)
        return made[-1] * pushed * size * np.cos(2 * np.pi * turns)

    return times_s, ["angle", "displacement", "elevation", "other"], one


def event(random, traits):
    shape = random.choice(["focused", "solitary", "slam"])
    period_s, at_s = between(random, 0.8, 3), random.uniform(10, 60)
    seconds = at_s + random.uniform(6, 40)
    traits.append(shape)
    times_s = timing(random, 0.01 if shape == "slam" else period_s / 2, seconds)
    echo, echo_s = random.uniform(0, 0.35), random.uniform(6, 20)
    gamma, wake, phase = between(random, 1, 3.3), random.uniform(0, 0.4), random.choice([0, np.pi])

    def one():
        # Away from its focus, a group is spread out by dispersion.
        spread, ringing_hz = random.normal(0, 0.7), between(random, 5, 60)
        rise_s, damping = between(random, 0.004, 0.05), between(random, 0.03, 0.3)

        def passing(t):
            if shape == "focused":
                x = np.linspace(0.5, 3, 400)
                weights = jonswap(x, 1, gamma)
                grid = np.arange(-30, 30, 0.02)
                group = np.cos(2 * np.pi * np.outer(grid, x) - spread * x**2 + phase) @ weights
                return np.interp(t / period_s, grid, group / weights.sum(), 0, 0)
            if shape == "solitary":
                after = (t / period_s - 0.5).clip(0)
                crest = np.cosh((3 * t / period_s).clip(-30, 30)) ** -2.0
                return crest - wake * np.sin(2 * np.pi * after) * np.exp(-after / 2)
            turns = 2 * np.pi * ringing_hz * t.clip(0)
            return np.exp(-((t / rise_s) ** 2)) + wake * np.sin(turns) * np.exp(-damping * turns)

        own_s = times_s - at_s - random.uniform(0, 1)
        return passing(own_s) + echo * passing(own_s - echo_s)

    kinds = ["force", "pressure", "other"] if shape == "slam" else ["elevation"] * 2 + ["other"]
    return times_s, kinds, one


def steady(random, traits):
    seconds, shape = between(random, 8, 200), random.choice(["tow", "current", "static"])
    trimmed = random.random() < 0.4
    lead_s, ramp_s, after_s = random.uniform(2, 15), random.uniform(1, 6), random.uniform(0, 25)
    times_s = timing(random, 0.16, seconds + (0 if trimmed else lead_s + 2 * ramp_s + after_s))
    traits += [shape, *([] if trimmed else ["ramps"])]
    on = 1.0 if trimmed else gate(times_s, lead_s, seconds, ramp_s)
    surge = 0.0 if trimmed or shape != "tow" else random.uniform(0, 1) * np.gradient(on, times_s)

    def one():
        hz0, width = between(random, 3.5, 15), random.uniform(0.02, 0.2)
        if shape == "tow":
            shake = shaped_noise(random, times_s, lambda hz: 1 / np.hypot(hz / hz0 - 1, width) ** 2)
            shake *= between(random, 0.05, 2)
        else:
            shake = shaped_noise(random, times_s, lambda hz: (1 + (10 * hz / hz0) ** 2) ** -0.42)
            shake *= between(random, 0.02, 0.15) if shape == "current" else 0.002
        return random.choice([-1, 1]) * (on * (1 + shake) + surge)

    return times_s, ["force", "force", "moment"], one


def unknown(random, traits):
    shape = random.choice(["wander", "ramp", "sweep"])
    seconds = between(random, 30, 300)
    times_s = timing(random, 0.5, seconds)
    traits.append(shape)

    def one():
        if shape == "wander":
            walk = np.cumsum(random.normal(size=len(times_s)))
            return walk / np.abs(walk).max()
        if shape == "ramp":
            return (times_s / seconds) ** random.uniform(0.7, 2)
        return np.sin(2 * np.pi * (0.3 * times_s + 0.75 * times_s**2 / seconds))

    return times_s, ["elevation", "other", "displacement"], one


MAKERS = {maker.__name__: maker for maker in (regular, irregular, decay, event, steady, unknown)}
_SIZES = {"force": 30.0, "moment": 5.0, "pressure": 2000.0, "angle": 0.15, "other": 1.0}


def draw(kind, seed):
    """Draw a record of this kind, with one to three working channels and perhaps a bad one."""
    random, traits = np.random.default_rng([list(MAKERS).index(kind), seed]), []
    times_s, sensors, one = MAKERS[kind](random, traits)
    sensor = str(random.choice(sensors))
    size = _SIZES.get(sensor, 0.04) * between(random, 0.3, 3)
    columns = []
    for _ in range(random.integers(1, 4)):
        values = one() + random.normal(0, between(random, 0.001, 0.03), len(times_s))
        values += random.choice([0, random.normal(0, 0.05)]) * times_s / times_s[-1]
        # An offset cannot be told from a steady load, so those sensors have only a small one.
        values += random.choice([0, random.normal(0, 0.02 if kind == "steady" else 2)])
        columns.append(size * values)

    flaw = random.choice(["", "", "", "dropouts", "gaps", "dead channel", "stray channel"])
    if flaw in ("dropouts", "gaps"):
        lost = random.random(len(times_s)) < between(random, 0.001, 0.05)
        lost = np.convolve(lost, np.ones(random.integers(1, 4)), "same") > 0
        if flaw == "gaps":
            columns[-1][lost] = np.nan
        elif sensor == "elevation":
            columns[-1][lost] -= size * random.uniform(5, 20, lost.sum())
        else:
            flaw = ""
    elif flaw:
        stray = np.cumsum(random.normal(size=len(times_s))) / len(times_s) ** 0.5
        noise = random.normal(0, random.choice([0, 0.005]), len(times_s))
        bad = size * (random.normal() + (stray if flaw == "stray channel" else noise))
        columns.insert(random.integers(len(columns) + 1), bad)
    rig = "".join(channel(f"c{n}", sensor) for n in range(len(columns)))
    return Drawn(kind, 1 / times_s[1], rig, columns, [sensor, *traits, *filter(None, [flaw])])


def outcome(record):
    """Return the kind that a record is given, and whether a warning puts that kind in doubt."""
    try:
        result = record.analyse()
    except NoResultError:
        return "none", True
    doubted = any(warning.startswith(DOUBTS) for warning in result.warnings)
    return result.kind, doubted or result.kind == "unknown"
