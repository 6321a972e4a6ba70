"""The directional figures of one run, or of repeats together, with their uncertainty."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from config.distribution import HALF_WIDTHS
from processing.analysis.direction.analysis import regular_direction
from processing.analysis.direction.layout import Layout
from processing.analysis.direction.result import Directions, Estimate, Figures
from processing.analysis.direction.spectrum import wrapped
from processing.analysis.irregular.result import SeaResult
from processing.analysis.regular.analysis import RegularResult
from processing.results.quantity import Quantity
from processing.results.run import Key, Measure, RunResult
from processing.uncertainty.assessment import Assessment
from processing.uncertainty.budget import MonteCarlo, propagate
from processing.uncertainty.repeats import Repeats
from processing.uncertainty.sources import ErrorSource, Linear, varying
from processing.uncertainty.type_b.stated import stated

_FIGURE = Key("directional_figure")
_NAMES = [field.name for field in fields(Figures)]
# The figures that share the relative Type B of one of the probes' own.
_AS_THE_PROBES = {"hm0_m": "hm0", "te_s": "te", "frequency_spreading_hz": "te"}
_CHOICE = ErrorSource("Method", "the choice of directional method", shape="rectangular")
_BIAS = ErrorSource("Method", "the directional method's bias", evaluation="missing")
_ALIGNMENT = ErrorSource("Geometry", "the array's alignment with the tank", evaluation="missing")


@dataclass(frozen=True)
class AssessedDirections:
    latest: Directions
    runs: int  # that the figures are the mean of
    sea: Figures[Quantity]
    systems: tuple[Figures[Quantity], ...]
    unimodality: Quantity


def assess_directions(assessment: Assessment) -> AssessedDirections | None:
    """By the latest run's best method, from the runs in which that found as many systems.

    Runs without the model are preferred, since the model's own waves are not in them.
    """
    for repeats in filter(None, (assessment.without_model, assessment.repeats)):
        found = [
            (run, name, run.direction)
            for run, name in zip(repeats.runs, repeats.names, strict=True)
            if isinstance(run, SeaResult) and run.direction and run.direction.method
        ]
        if not found:
            continue
        latest = found[-1][2]
        assert latest.method
        assert latest.layout
        count = len(latest.estimates[latest.method].systems)
        runs, names, estimates = zip(
            *(
                (run, name, estimate)
                for run, name, directions in found
                if (estimate := directions.estimates.get(latest.method))
                and len(estimate.systems) == count
            ),
            strict=True,
        )
        pool = _Pool(Repeats(runs, names), latest.layout, assessment)
        matched = zip(*(_in_order(each, estimates[-1]) for each in estimates), strict=True)
        best, *others = latest.estimates.values()
        rival = next((each for each in others if len(each.systems) == count), best)
        systems = tuple(map(pool.figures, matched, _in_order(rival, best)))
        sea = systems[0] if count == 1 else pool.figures([e.sea for e in estimates], rival.sea)
        indices = [each.unimodality for each in estimates]
        unimodality = pool.quantity("unimodality", indices, rival.unimodality)
        return AssessedDirections(latest, len(runs), sea, systems, unimodality)
    return None


def directions_of(run: RunResult | None) -> Directions | None:
    """None without an array, and for a free decay."""
    if isinstance(run, RegularResult):
        return regular_direction(run)
    return run.direction if isinstance(run, SeaResult) else None


def assess_regular_direction(assessment: Assessment) -> Quantity | None:
    """It comes from the phase average, so only repeats give it a Type A."""
    repeats = assessment.without_model or assessment.repeats
    measures, layout = [], None
    for directions in map(directions_of, repeats.runs):
        if directions is None or directions.regular_deg is None:
            return None
        measures.append(Measure(directions.regular_deg, "°", np.full(1, np.nan)))
        layout = directions.layout
    assert layout
    return _Pool(repeats, layout, assessment).quantity("direction_deg", measures, measures[-1])


def _in_order(estimate: Estimate, model: Estimate) -> list[Figures[Measure]]:
    """Systems of like power swap places from run to run, so they are matched by where they lie."""
    left, ordered = list(estimate.systems), []
    for wanted in model.systems:
        turns = wrapped(
            np.radians([s.direction_deg.value - wanted.direction_deg.value for s in left])
        )
        stretches = np.log([s.te_s.value / wanted.te_s.value for s in left])
        ordered.append(left.pop(int(np.hypot(turns, stretches).argmin())))
    return ordered


class _Pool:
    def __init__(self, repeats: Repeats, layout: Layout, assessment: Assessment) -> None:
        self._repeats = repeats
        self._layout = layout
        self._quantities = assessment.quantities
        self._tolerances = assessment.runs[-1].setup.rig.tolerances
        self._sampler = MonteCarlo(assessment.trials, assessment.seed)

    def figures(
        self, of_runs: Sequence[Figures[Measure]], rival: Figures[Measure]
    ) -> Figures[Quantity]:
        return Figures(
            *(
                self.quantity(name, [getattr(each, name) for each in of_runs], getattr(rival, name))
                for name in _NAMES
            )
        )

    def quantity(self, name: str, measures: Sequence[Measure], rival: Measure) -> Quantity:
        """`measures` has one for each run, and `rival` is the last by the next best method."""
        angle, last = name == "direction_deg", measures[-1]
        if angle:
            measures = [
                replace(m, value=last.value + _wrapped_deg(m.value - last.value)) for m in measures
            ]
        value = float(np.mean([measure.value for measure in measures]))
        if not np.isfinite(value):
            return Quantity(value, last.unit)
        value = _wrapped_deg(value) if angle else value
        pairs = zip(self._repeats.runs, measures, strict=True)
        runs = tuple(replace(run, measures={_FIGURE: measure}) for run, measure in pairs)
        type_a, missing = Repeats(runs, self._repeats.names).scatter(_FIGURE)
        type_b, unknown = self._of_positions(value) if angle else self._of_probes(name, value)
        gap = float(np.nan_to_num(rival.value - last.value))
        u = abs(_wrapped_deg(gap) if angle else gap) / HALF_WIDTHS["rectangular"]
        model = (type_b + type_a + varying(0.0, u, _CHOICE)).uncertain()
        found = propagate(model, value, last.unit, self._sampler, (*missing, _BIAS)).quantity
        return replace(found, missing=tuple(dict.fromkeys((*found.missing, *unknown))))

    def _of_positions(self, value: float) -> tuple[Linear, tuple[str, ...]]:
        """Errors along the waves turn the fitted crest by u/√Σs², for offsets s along the crest."""
        source, u_m = stated(self._tolerances.probe_position_m, 1.0, "Geometry", "probe positions")
        offsets_m = self._layout.along_m(np.radians([value + 90]))
        u_deg = float(np.degrees(u_m / np.linalg.norm(offsets_m)))
        # The sum of several probes' errors is close to normal.
        return varying(value, u_deg, source._replace(shape="normal")), (_ALIGNMENT.title,)

    def _of_probes(self, name: str, value: float) -> tuple[Linear, tuple[str, ...]]:
        """The probes' errors are taken to be alike, as their reference's is; that errs high."""
        if name not in _AS_THE_PROBES:
            return Linear(np.array([value])), ()
        keys = [Key(_AS_THE_PROBES[name], probe) for probe in self._layout.probes]
        own = [quantity for key in keys if (quantity := self._quantities.get(key))]
        unknown = tuple(n for q in own for n in q.missing if not n.startswith("scatter"))
        if not (shares := [q.u_b / q.value for q in own if q.u_b]):
            return Linear(np.array([value])), unknown or ("the probes' Type B",)
        source = ErrorSource("Probes", "the probes' Type B")
        return varying(value, value * float(np.mean(shares)), source), unknown


def _wrapped_deg(angle_deg: float) -> float:
    return float(np.degrees(wrapped(np.radians(angle_deg))))
