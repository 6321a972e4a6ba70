"""The virtual test of Pascal (2012, section 4.3), through the whole analysis.

    python benchmarks/direction.py [--seas N] [--first-seed N]

Prints each method's errors as Markdown tables. The methods' constants were settled on seeds below
1,000, so those are not used here.
"""

import argparse
import time
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from unittest.mock import patch

import numpy as np
from scipy.optimize import brentq, newton

from config.rig import parse_rig
from config.wave import parse_wave
from processing.analysis.analyser import Analyser
from processing.analysis.direction.result import Estimate
from processing.analysis.irregular.result import SeaResult
from processing.arrays import ArraySamples, Floats
from processing.calibration.scaling import Scaling
from processing.signals.setup import Selection, Setup

SECONDS, RATE_HZ, DEPTH_M, G = 1024, 32.0, 1.2, 9.80665
REFLECTION, WALL_X_M = 0.1, 6.0
# The thesis lists no coordinates. This is the first random layout that had its statistics: spacings
# of 0.76 ± 0.29 m, round 0.76 m².
X_M = (2.5, 3.3, 2.85, 3.09, 2.57, 3.03, 3.67)
Y_M = (0.24, -0.47, 0.57, 0.11, 0.04, -0.58, 0.1)
PLACES_M = np.column_stack([X_M, Y_M])
BANDS, DIRECTIONS = 45, 32
LINES = 384 + np.arange(BANDS * DIRECTIONS)  # from 0.375 Hz, in steps of 1/1,024 Hz
FAN_RAD = np.radians(np.linspace(-40, 40, DIRECTIONS))
NAMES = {"phase_fit": "Phase fit", "mmlm": "MMLM", "mlm": "MLM"}


@dataclass(frozen=True)
class System:
    hm0_m: float
    tp_s: float
    gamma: float
    direction_deg: float
    spread_deg: float

    def variances(self) -> Floats:
        """Return variances (m²) by band and direction. cos^2s has the wanted spread in the fan."""
        f = (0.375 + (np.arange(BANDS) + 0.5) / DIRECTIONS) * self.tp_s
        bump = np.exp(-0.5 * ((f - 1) / np.where(f < 1, 0.07, 0.09)) ** 2)
        shape = f**-5 * np.exp(-1.25 * f**-4) * self.gamma**bump

        def fan(s: float) -> Floats:
            return np.cos((FAN_RAD - np.radians(self.direction_deg)) / 2) ** (2 * s)

        s = brentq(lambda s: moments(fan(s))[1] - self.spread_deg, 0.1, 2000)
        cells = np.outer(shape, fan(s))
        return cells / cells.sum() * (self.hm0_m / 4) ** 2

    def errors(self, found: Estimate, number: int = 0) -> tuple[float, float, float]:
        """Return the errors of direction and spread in degrees, and of Hm0 in per cent."""
        system = found.systems[number]
        direction_deg, spread_deg = moments(self.variances().sum(axis=0))
        return (
            system.direction_deg.value - direction_deg,
            system.spread_deg.value - spread_deg,
            100 * (system.hm0_m.value / self.hm0_m - 1),
        )


def moments(weights: Floats) -> tuple[float, float]:
    """Return the mean direction and the RMS spread as the thesis defines them, in degrees."""
    mean = np.average(FAN_RAD, weights=weights)
    spread = np.sqrt(np.average((FAN_RAD - mean) ** 2, weights=weights))
    return float(np.degrees(mean)), float(np.degrees(spread))


def elevations(systems: Sequence[System], random: np.random.Generator) -> Floats:
    """Return the probes' elevations (m) by equation 4.21 of the thesis.

    They include bound harmonics, a reflection, errors of direction and position, and noise.
    """
    amplitudes = np.sqrt(2 * sum(system.variances() for system in systems)).ravel()
    squares = (2 * np.pi * LINES / SECONDS) ** 2
    k = newton(lambda k: G * k * np.tanh(k * DEPTH_M) - squares, squares / G)
    angles = np.tile(FAN_RAD, BANDS) + np.radians(random.uniform(-1, 1, len(k)))
    phases = random.uniform(0, 2 * np.pi, len(k))
    x, y = (PLACES_M + random.uniform(-0.0025, 0.0025, PLACES_M.shape)).T[..., None]

    def waves(x: Floats) -> Floats:
        return np.exp(1j * (phases - k * (x * np.cos(angles) + y * np.sin(angles))))

    count = round(SECONDS * RATE_HZ)
    lines = np.zeros((len(PLACES_M), count // 2 + 1), complex)
    lines[:, LINES] = amplitudes * (waves(x) + REFLECTION * waves(2 * WALL_X_M - x))
    lines[:, 2 * LINES] += k * amplitudes**2 / 2 * waves(x) ** 2
    values = np.fft.irfft(lines * count / 2).T
    return values + random.normal(0, 0.0005, values.shape)


def analyser(values: Floats, repeat: bool, array: bool = True) -> Analyser:
    """Return an analyser that knows at most the repeat time, and nothing of the directions."""
    names = [f"a{n}" for n in range(len(PLACES_M))]
    probes = names if array else []
    rig = parse_rig(
        f"[tank]\ndepth_m = {DEPTH_M}\nwall_x_m = {WALL_X_M}\n[analysis]\narray = {probes}\n"
        + "".join(
            f'[[channel]]\nname = "{name}"\nkind = "elevation"\nx_m = {x}\ny_m = {y}\n'
            for name, (x, y) in zip(names, PLACES_M, strict=True)
        )
    )
    target = parse_wave(f"jonswap:Hs=0.06,Tp=1,repeat={SECONDS}") if repeat else None
    setup = Setup(rig, Scaling(rig, (), None, in_units=True), RATE_HZ, target=target)
    return Analyser(ArraySamples(values), setup)


def analysed(values: Floats, repeat: bool = True) -> dict[str, Estimate]:
    result = analyser(values, repeat).result(Selection((0, SECONDS), "irregular"))
    assert isinstance(result, SeaResult)
    assert result.direction
    return {NAMES[method]: found for method, found in result.direction.estimates.items()}


def every_way(values: Floats) -> dict[str, Estimate]:
    with patch("processing.analysis.direction.analysis.STEPS", 0):
        plain = analysed(values)
    return (
        analysed(values)
        | {f"{name}, no repeat time": each for name, each in analysed(values, False).items()}
        | {f"{name}, unrefined": plain[name] for name in ("MMLM", "MLM")}
    )


def drawn(random: np.random.Generator, direction_deg: float, spread_deg: float) -> System:
    """Draw a system's height, period and shape from the thesis's range (section 4.6.1.1)."""
    hm0_m, tp_s = random.uniform(0.05, 0.075), random.uniform(0.85, 1.3)
    return System(hm0_m, tp_s, random.choice([1.0, 3.3]), direction_deg, spread_deg)


def one_system(seed: int, spread_deg: float) -> tuple[System, Floats]:
    random = np.random.default_rng([seed, round(spread_deg)])
    system = drawn(random, random.uniform(-10, 10), spread_deg)
    return system, elevations([system], random)


def two_systems(seed: int, spread_deg: float) -> tuple[list[System], Floats]:
    """Return two systems 30° apart and their record. With an even seed, only direction differs."""
    random = np.random.default_rng([seed, round(spread_deg), 2])
    middle = random.uniform(-3, 3)
    first, second = (drawn(random, middle + side, spread_deg) for side in (-15, 15))
    if seed % 2 == 0:
        second = System(first.hm0_m, first.tp_s, first.gamma, second.direction_deg, spread_deg)
    return [first, second], elevations([first, second], random)


def pair_errors(systems: Sequence[System], found: Estimate) -> list[tuple[float, float, float]]:
    """Return both systems' errors; none unless exactly two were found, each within 5° of truth."""
    if len(found.systems) != 2:
        return []
    order = np.argsort([system.direction_deg.value for system in found.systems])
    errors = [system.errors(found, n) for system, n in zip(systems, order, strict=True)]
    return errors if all(abs(error[0]) < 5 for error in errors) else []


def cells(errors: Sequence[Sequence[float]]) -> str:
    """Return table cells that give the mean error and, in brackets, the worst."""
    if not errors:
        return "– | – | –"
    columns = np.array(errors).T
    return " | ".join(f"{c.mean():+.2f} ({c[np.abs(c).argmax()]:+.2f})" for c in columns)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seas", type=int, default=20, help="for each spread")
    parser.add_argument("--first-seed", type=int, default=1000)
    options = parser.parse_args()
    seeds = range(options.first_seed, options.first_seed + options.seas)
    errors, met = defaultdict(list), defaultdict(int)
    for spread_deg in (5, 10, 15, 20):
        for seed in seeds:
            system, values = one_system(seed, spread_deg)
            for name, found in every_way(values).items():
                errors[name, spread_deg].append(error := system.errors(found))
                within = (np.abs(error) <= (1, 2, 5)).all()
                met[name, spread_deg] += bool(within and len(found.systems) == 1)
    table("Met", errors, met, len(seeds))

    errors, met = defaultdict(list), defaultdict(int)
    for spread_deg in (5, 10):
        for seed in seeds:
            systems, values = two_systems(seed, spread_deg)
            for name, found in every_way(values).items():
                errors[name, spread_deg] += (pair := pair_errors(systems, found))
                met[name, spread_deg] += bool(pair)
    table("Told apart", errors, met, len(seeds))

    for at_s in (300, 3600):
        with_array, without = (update_s(np.tile(values, (4, 1)), at_s, on) for on in (True, False))
        print(
            f"A live update at {at_s} s by MMLM and MLM: {with_array * 1e3:.0f} ms, "
            f"{with_array / without:.1f} times the {without * 1e3:.0f} ms without an array"
        )


def update_s(values: Floats, at_s: float, array: bool) -> float:
    """Return the median processor time (s) of live updates that each take in new waves."""
    live, times_s = analyser(values, False, array), []
    for until_s in at_s + 8 * np.arange(9):
        start = time.process_time()
        live.result(Selection(kind="irregular"), until_s, final=False)
        times_s.append(time.process_time() - start)
    return float(np.median(times_s[1:]))


def table(verdict: str, errors: dict, met: dict, count: int) -> None:
    print(
        f"| Method | Spread | Direction error (°) | Spread error (°) | Hm0 error (%) | {verdict} |"
    )
    print("| --- " * 6 + "|")
    names = list(dict.fromkeys(name for name, _ in errors))
    for key in sorted(errors, key=lambda key: names.index(key[0])):
        print(f"| {key[0]} | {key[1]}° | {cells(errors[key])} | {met[key]}/{count} |")
    print()


if __name__ == "__main__":
    main()
