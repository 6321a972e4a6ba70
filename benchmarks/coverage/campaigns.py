"""One virtual campaign: its runs, the product's assessment of them, and the truth."""

import math
from dataclasses import dataclass, field
from functools import cache

from benchmarks.coverage.rigs import OWC, OWC_POWER, merged
from config.rig import Rig
from config.wave import parse_wave
from daq.sources.simulated import bench, truth
from daq.sources.source import Stimulus
from processing.analysis.analyser import Analyser
from processing.arrays import ArraySamples
from processing.calibration.scaling import Scaling
from processing.results import catalogue
from processing.results.catalogue import CAPTURE_WIDTH_RATIO, INCIDENT_HEIGHT, WAVE_POWER
from processing.results.run import Key
from processing.signals.setup import Setup
from processing.uncertainty.assessment import assess
from processing.uncertainty.scope import in_scope

SEAS_IN_THE_TRUTH = 100


@dataclass(frozen=True)
class Scenario:
    rig: dict = field(default_factory=lambda: OWC)  # as a rig file would hold it
    results: tuple[Key, ...] = (INCIDENT_HEIGHT, WAVE_POWER, OWC_POWER, CAPTURE_WIDTH_RATIO)
    wave: str = "regular:H=0.06,T=1.8"
    seconds: float = 34
    runs_with_model: int = 3
    runs_without_model: int = 0
    # The coverage to aim for, in per cent. There is none where the effect's size is not known.
    wanted: tuple[float, float] | None = (93, 99)
    words: tuple[str, ...] = ()  # any of which, in a missing source's name, names the effect
    compares_methods: bool = False


def campaign(scenario, number):
    """Return the assessment of one virtual campaign, and the true value of each of its results."""
    rig = Rig.model_validate(merged(scenario.rig, {"simulator": {"seed": number}}))
    wave, rate_hz = parse_wave(scenario.wave), rig.acquisition.rate_hz
    scaling = Scaling(rig, bench.calibrate(rig), bench.take_zero(rig), in_units=False)
    models = [True] * scenario.runs_with_model + [False] * scenario.runs_without_model
    results = []
    for run, with_model in enumerate(models):
        volts = truth.record(Stimulus(rig, wave, 10 * number + run, with_model), scenario.seconds)
        setup = Setup(rig, scaling, rate_hz, target=wave, with_model=with_model)
        results.append(Analyser(ArraySamples(volts), setup).result())
    quick = all(in_scope(key, results[0], "main") for key in scenario.results)
    stimulus, settings = Stimulus(rig, wave, 0, models[0]), rig.simulator
    truths = _TRUTHS[wave.kind](stimulus)
    # Each scenario that asks for the coefficient has only one reflector.
    truths[catalogue.REFLECTION] = settings.beach_reflection or settings.model_reflection
    assessment = assess(results, scope="main" if quick else "all")
    return assessment, {key: truths[key] for key in scenario.results}


def _each(key, values):
    return {key.of(owner): value for owner, value in values.items()}


def _powers(known):
    return {
        **_each(catalogue.POWER, known.power_w),
        **_each(catalogue.POWER_BY_LEVEL, known.power_w),
        catalogue.TOTAL_POWER: known.total_power_w,
        CAPTURE_WIDTH_RATIO: known.capture_width_ratio,
    }


def _regular(stimulus):
    known = truth.condition_truth(stimulus)
    return _powers(known) | {INCIDENT_HEIGHT: known.height_m, WAVE_POWER: known.wave_power_w_m}


def _sea(stimulus):
    # No scenario of a sea hides an error in the model, so all its campaigns have the same truth.
    irrelevant = {"simulator": {"seed"}, "tolerances": True}
    fields = stimulus.rig.model_dump_json(by_alias=True, exclude_unset=True, exclude=irrelevant)
    known = _spectrum_truth(fields, stimulus.wave, stimulus.with_model)
    return {
        **_powers(known),
        **_each(catalogue.MAX, known.highest),
        INCIDENT_HEIGHT: known.sea.hm0_m,
        catalogue.PERIOD: known.sea.te_s,
        WAVE_POWER: known.sea.wave_power_w_m,
        catalogue.DIRECTION: known.sea.direction_deg,
        catalogue.ANGULAR_SPREADING: known.sea.spread_deg,
    }


@cache
def _spectrum_truth(rig_json, wave, with_model):
    stimulus = Stimulus(Rig.model_validate_json(rig_json), wave, 0, with_model)
    return truth.spectrum_truth(stimulus, SEAS_IN_THE_TRUTH)


def _decay(stimulus):
    (known,) = truth.decay_truth(stimulus.rig).values()
    return {
        catalogue.NATURAL_PERIOD: known.natural_period_s,
        catalogue.LINEAR_DAMPING: 4 * math.pi * known.damping_ratio / known.natural_period_s,
        catalogue.QUADRATIC_DAMPING: known.quadratic,
    }


_TRUTHS = {
    "regular": _regular,
    "irregular": _sea,
    "decay": _decay,
    "event": lambda stimulus: _each(catalogue.MAX, truth.event_truth(stimulus).highest),
    "steady": lambda stimulus: _each(catalogue.MEAN, truth.steady_truth(stimulus)),
}
