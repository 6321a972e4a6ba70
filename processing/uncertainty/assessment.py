"""The results of one run, or of repeats together, each with its uncertainty."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from config.errors import InputError
from processing.results import CAPTURE_WIDTH_RATIO, REFLECTION, Key, RunResult
from processing.uncertainty.quantity import Quantity
from processing.uncertainty.type_a import across_runs


@dataclass(frozen=True)
class Assessment:
    runs: tuple[RunResult, ...]
    quantities: dict[Key, Quantity]
    warnings: tuple[str, ...]


def assess(runs: Sequence[RunResult]) -> Assessment:
    """Several runs are taken as repeats of one condition."""
    if len({run.kind for run in runs}) > 1:
        raise InputError("These runs are of different kinds, so not repeats. Analyse each alone.")
    quantities = {}
    for key, measure in runs[0].measures.items():
        if all(key in run.measures for run in runs):
            repeats = [run.measures[key] for run in runs]
            value = float(np.mean([repeat.value for repeat in repeats]))
            a = across_runs(repeats)
            missing = ("Type B sources", *(["scatter between runs"] if len(runs) == 1 else []))
            quantities[key] = (
                Quantity(value, measure.unit, a.u, None, a.u, a.u95, a.dof, missing)
                if a
                else Quantity(value, measure.unit, missing=missing)
            )
    warnings = [warning for run in runs for warning in run.warnings]
    if CAPTURE_WIDTH_RATIO in quantities and REFLECTION not in quantities:
        warnings.append(
            "The capture width ratio takes its wave height from a probe, which also sees the "
            "model's reflection. Record this wave without the model for a sounder figure."
        )
    return Assessment(tuple(runs), quantities, tuple(dict.fromkeys(warnings)))
