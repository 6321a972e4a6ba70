"""How often the 95 % intervals hold the simulator's truth.

    python benchmarks/coverage.py [--campaigns 1000] [--first 0] [SCENARIO ...]

Each virtual campaign has fresh hidden errors. Its sensors are calibrated and zeroed, three runs are
recorded in volts, and the product's own analysis gives the intervals. The status is 1 if a figure
falls outside the range that its scenario asks for.
"""

import argparse
import math
import sys
from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from config.rig import parse_rig
from config.wave import parse_wave
from daq.sources.simulated import bench, truth
from daq.sources.source import Stimulus
from processing.analysis.analyser import Analyser
from processing.arrays import ArraySamples
from processing.calibration.scaling import Scaling
from processing.results.catalogue import CAPTURE_WIDTH_RATIO, INCIDENT_HEIGHT, WAVE_POWER
from processing.results.quantity import coverage_factor
from processing.results.run import Key
from processing.signals.setup import Setup
from processing.uncertainty.assessment import assess
from processing.uncertainty.distributions import welch_satterthwaite

WAVE, SECONDS, RATE_HZ = parse_wave("regular:H=0.06,T=1.8"), 34, 40.0
POWER = Key("power", "owc")
RESULTS = {
    "H": INCIDENT_HEIGHT,
    "power": POWER,
    "by level": Key("power_level", "owc"),
    "ratio": CAPTURE_WIDTH_RATIO,
}
METHODS = ("Monte Carlo", "first order", "each wave a repeat")
RIG = """
acquisition = {{ rate_hz = {rate} }}
tank = {{ depth_m = 0.333, length_m = 35.0, water_temperature_c = 18.0 }}
model = {{ width_m = 0.6, x_m = 3.0 }}
analysis = {{ incident = "wave" }}
channel = [
    {{ name = "wave", kind = "elevation", x_m = 2.5 }},
    {{ name = "level", kind = "elevation", x_m = 3.0 }},
    {{ name = "p", kind = "pressure", limits = [-1000, 1000] }},
]
[[chamber]]
name = "owc"
pressure = ["p"]
level = ["level"]
area_m2 = 0.168
orifice_area_m2 = 0.00112
discharge_coefficient = 0.64
[tolerances]
{tolerances}
[simulator]
{simulator}
"""
# Each scenario makes one kind of error large, and leaves the others at these small values.
SLIGHT = {
    "wave_scatter": 0.0005,
    "run_scatter": 0.0005,
    "calibration_scatter": 0.0002,
    "reference_error": 0.0002,
    "non_linearity": 0.0,
}
STATED = """
discharge_coefficient = { u = "2 %" }
orifice_area_m2 = { u = "1 %" }
area_m2 = { u = "1 %" }
depth_m = { u = 0.003 }
"""
HIDDEN = {
    "discharge_error": 0.02,
    "orifice_area_error": 0.01,
    "area_error": 0.01,
    "depth_error_m": 0.003,
}


@dataclass(frozen=True)
class Scenario:
    simulator: dict = field(default_factory=dict)
    wanted: tuple[float, float] = (93, 98)  # per cent
    tolerances: str = ""
    runs_without_model: int = 0


SCENARIOS = {
    "scatter": Scenario({"wave_scatter": 0.02, "run_scatter": 0.02}),
    "half-scatter": Scenario({"wave_scatter": 0.02, "run_scatter": 0.01}),
    "gain": Scenario({"calibration_scatter": 0.02}),
    "reference": Scenario({"reference_error": 0.02}),
    "non-linearity": Scenario({"non_linearity": 0.03}, (93, 100)),
    "tolerances": Scenario(HIDDEN | {"reference_error": 0.005}, tolerances=STATED),
    "paired": Scenario({"wave_scatter": 0.02, "run_scatter": 0.02}, runs_without_model=3),
}


def campaign(scenario, number):
    """Return the assessment of one virtual campaign, and the true value of each of RESULTS."""
    settings = SLIGHT | scenario.simulator | {"seed": number}
    simulator = "\n".join(f"{key} = {value}" for key, value in settings.items())
    rig = parse_rig(RIG.format(rate=RATE_HZ, tolerances=scenario.tolerances, simulator=simulator))
    scaling = Scaling(rig, bench.calibrate(rig), bench.take_zero(rig), in_units=False)
    results = []
    for run, with_model in enumerate([True] * 3 + [False] * scenario.runs_without_model):
        volts = truth.record(Stimulus(rig, WAVE, 10 * number + run, with_model), SECONDS)
        setup = Setup(rig, scaling, RATE_HZ, target=WAVE, with_model=with_model)
        results.append(Analyser(ArraySamples(volts), setup).result())
    true = truth.condition_truth(Stimulus(rig, WAVE, 0))
    values = true.height_m, true.power_w["owc"], true.power_w["owc"], true.capture_width_ratio
    return assess(results, scope="main"), values


def each_wave_u95(assessment, key):
    """Return a first-order U95 with the same Type B, but with s/√n over all waves as Type A."""
    budget = assessment.budgets[key]
    parts = [(share.u**2, share.dof) for share in budget.shares if share.evaluation == "B"]
    for each in [key] if assessment.scatter(key) else [POWER, WAVE_POWER]:
        plain = assessment.scatter(each).each_wave
        scale = budget.quantity.value / assessment.quantities[each].value
        parts.append(((scale * plain.u) ** 2, plain.dof))
    u_c = math.sqrt(sum(variance for variance, _ in parts))
    return coverage_factor(welch_satterthwaite(parts)) * u_c


def coverage(scenario, numbers):
    """Return the coverage (%) by method and result, and each source's mean share in the power."""
    held, shares = [], defaultdict(float)
    for number in numbers:
        assessment, true = campaign(scenario, number)
        budgets = [assessment.budgets[key] for key in RESULTS.values()]
        errors = np.abs([budget.quantity.value for budget in budgets] - np.array(true))
        halves = [
            [budget.quantity.u95 for budget in budgets],
            [budget.first_order_u95 for budget in budgets],
            [each_wave_u95(assessment, key) for key in RESULTS.values()],
        ]
        held.append(errors <= halves)
        for share in assessment.budgets[POWER].shares:
            shares[share.title] += 100 * share.share / len(numbers)
    return 100 * np.mean(held, axis=0), shares


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("scenarios", nargs="*", metavar="SCENARIO", help=", ".join(SCENARIOS))
    parser.add_argument("--campaigns", type=int, default=1000)
    parser.add_argument("--first", type=int, default=0, help="the first campaign's seed")
    arguments = parser.parse_args()
    if unknown := set(arguments.scenarios) - set(SCENARIOS):
        parser.error(f"no scenario {', '.join(unknown)}; there are {', '.join(SCENARIOS)}")
    count, missed = arguments.campaigns, False
    print(f"Per cent held, ±{100 * math.sqrt(0.95 * 0.05 / count):.1f}, of {', '.join(RESULTS)}")
    for name in arguments.scenarios or SCENARIOS:
        scenario = SCENARIOS[name]
        held, shares = coverage(scenario, range(arguments.first, arguments.first + count))
        low, high = scenario.wanted
        good = bool(((low <= held[0]) & (held[0] <= high)).all())
        missed |= not good
        largest = sorted(shares, key=shares.get, reverse=True)[:2]
        print(f"\n{name}: {'within' if good else 'OUTSIDE'} {low} to {high} %")
        print("  power's variance:", ", ".join(f"{t} {shares[t]:.0f} %" for t in largest))
        for method, row in zip(METHODS, held, strict=True):
            print(f"  {method:20}", *(f"{share:6.1f}" for share in row), flush=True)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
