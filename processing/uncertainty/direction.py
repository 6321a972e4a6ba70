"""The directional results of repeats: which runs give them, and their Type B."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from config.distribution import HALF_WIDTHS
from config.rig.tolerances import Tolerances
from processing.analysis.direction.result import Directions, Estimate, Figures
from processing.analysis.direction.spectrum import wrapped
from processing.analysis.waves import WaveResult
from processing.physics.dispersion import wave_number
from processing.results.catalogue import CATALOGUE, DIRECTION, PERIOD, UNIMODALITY
from processing.results.rules import Directional
from processing.results.run import Key, Measure, RunResult
from processing.uncertainty.budget import Budget
from processing.uncertainty.repeats import Repeats
from processing.uncertainty.sources import SCATTER, ErrorSource, Linear, Sources, varying
from processing.uncertainty.type_b.stated import PLACEHOLDER_U, stated

_CHOICE = ErrorSource("Method", "the choice of directional method", shape="rectangular")
_BIAS = ErrorSource("Method", "the directional method's bias", evaluation="missing")
_ALIGNMENT = ErrorSource("Geometry", "the array's alignment with the tank", evaluation="missing")
_DELAYS = ErrorSource("Probes", "probe delays")
_PROBES = ErrorSource("Probes", "the probes' Type B")


@dataclass(frozen=True)
class DirectionalRepeats:
    """The runs that give a condition's directions, with those results as their only measures."""

    repeats: Repeats
    latest: Directions
    rival: dict[Key, Measure]  # the latest run's results by the next best method

    def type_b(
        self, key: Key, rule: Directional, tolerances: Tolerances, budgets: dict[Key, Budget]
    ) -> tuple[Linear, Sources]:
        """Return a result's Type B and what it lacks. `budgets` has the single probes' budgets."""
        layout, value = self.latest.layout, self.repeats.values[key]
        assert layout
        gap = float(
            np.nan_to_num(self.rival[key].value - self.repeats.runs[-1].measures[key].value)
        )
        gap = _wrapped_deg(gap) if rule.bearing else gap
        choice = varying(0.0, abs(gap) / HALF_WIDTHS["rectangular"], _CHOICE)
        errors, missing = Linear(np.array([value])), [_BIAS]
        if rule.bearing:
            # Errors along the waves turn the fitted crest by u/√Σs², for offsets s along the crest.
            source, u_m = stated(tolerances.probe_position_m, 1.0, "Geometry", "probe positions")
            per_m = np.degrees(1 / np.linalg.norm(layout.along_m(np.radians([value + 90]))))
            # The sum of several probes' errors is close to normal.
            errors = varying(value, per_m * u_m, source._replace(shape="normal"))
            errors += varying(0.0, per_m * self._delay_m(tolerances, budgets), _DELAYS)
            errors += varying(0.0, PLACEHOLDER_U, _ALIGNMENT)
        elif rule.like:
            # The probes' errors are taken to be alike, as their reference's is; that errs high.
            own = [budgets[key] for key in map(rule.like.of, layout.probes) if key in budgets]
            unknown = [
                ErrorSource(share.branch, share.name, evaluation="missing")
                for budget in own
                for share in budget.shares
                if share.u is None and share.branch != SCATTER
            ]
            if shares := [q.u_b / q.value for each in own if (q := each.quantity).u_b]:
                errors = varying(value, value * float(np.mean(shares)), _PROBES)
            missing += unknown or ([] if shares else [_PROBES._replace(evaluation="missing")])
        return errors + choice, tuple(missing)

    def _delay_m(self, tolerances: Tolerances, budgets: dict[Key, Budget]) -> float:
        """Return how far the crests travel in one standard uncertainty of a probe's delay."""
        tank, layout = self.repeats.runs[-1].setup.rig.tank, self.latest.layout
        if not (layout and tank.depth_m and PERIOD in budgets):
            return 0.0
        delays = [tolerances.of_sensor("delay_s", name, "elevation") for name in layout.probes]
        omega = 2 * np.pi / budgets[PERIOD].quantity.value
        celerity = omega / float(wave_number(omega, tank.depth_m, tank.gravity_m_s2))
        return celerity * max((delay.standard for delay in delays if delay), default=0.0)


def system_name(index: int) -> str:
    """Return the owner in the keys of a wave system's results. Index 0 is the strongest."""
    return f"system {index + 1}"


def system_index(name: str) -> int:
    return int(name.removeprefix("system ")) - 1


def directions_of(run: RunResult | None) -> Directions | None:
    """Return a run's directions; None for a rig without an array, or a run without waves."""
    return run.direction if isinstance(run, WaveResult) else None


def measures_of(estimate: Estimate, model: Estimate | None = None) -> dict[Key, Measure]:
    """Return an estimate's results by key, with its systems in the order of the `model`'s."""
    systems = _in_order(estimate, model or estimate)
    owners = {"": estimate.sea} | {system_name(n): each for n, each in enumerate(systems)}
    return {
        Key(entry.quantity, owner): getattr(figures, entry.json)
        for owner, figures in owners.items()
        for entry in CATALOGUE.entries
        if entry.owner == "system"
    } | {UNIMODALITY: estimate.unimodality}


def pool_directions(repeats: Repeats, without_model: Repeats | None) -> DirectionalRepeats | None:
    """Pool the runs' directions. Runs without the model are preferred: it makes its own waves."""
    return _pool_regular(without_model or repeats) or next(
        filter(None, map(_pool_seas, filter(None, (without_model, repeats)))), None
    )


def _pool_regular(repeats: Repeats) -> DirectionalRepeats | None:
    """Pool regular waves' directions. Each run gives one value, so only repeats give a Type A."""
    measures, unit = [], CATALOGUE[DIRECTION].unit
    for latest in map(directions_of, repeats.runs):
        if latest is None or latest.regular_deg is None:
            return None
        measures.append({DIRECTION: Measure(latest.regular_deg, np.full(1, np.nan), unit)})
    assert latest
    return DirectionalRepeats(_with(repeats.runs, repeats.names, measures), latest, measures[-1])


def _pool_seas(repeats: Repeats) -> DirectionalRepeats | None:
    """Use the latest run's best method, and the runs in which that found as many systems."""
    found = [
        (run, name, directions)
        for run, name in zip(repeats.runs, repeats.names, strict=True)
        if (directions := directions_of(run)) and directions.method
    ]
    if not found:
        return None
    latest = found[-1][2]
    assert latest.method
    best, *others = latest.estimates.values()
    runs, names, measures = zip(
        *(
            (run, name, measures_of(estimate, best))
            for run, name, directions in found
            if (estimate := directions.estimates.get(latest.method))
            and len(estimate.systems) == len(best.systems)
        ),
        strict=True,
    )
    rival = next((each for each in others if len(each.systems) == len(best.systems)), best)
    return DirectionalRepeats(_with(runs, names, measures), latest, measures_of(rival, best))


def _with(
    runs: Sequence[RunResult], names: Sequence[str], measures: Sequence[dict[Key, Measure]]
) -> Repeats:
    """Give the runs these measures, with bearings turned so that their plain mean is right."""
    kept: list[dict[Key, Measure]] = [{} for _ in runs]
    for key, last in measures[-1].items():
        values = np.array([each[key].value for each in measures])
        if key.quantity == DIRECTION.quantity:
            turns = np.array([_wrapped_deg(value - last.value) for value in values])
            values = _wrapped_deg(last.value + turns.mean()) + turns - turns.mean()
        if np.isfinite(values).all():
            for own, given, value in zip(kept, measures, values.tolist(), strict=True):
                own[key] = replace(given[key], value=value)
    changed = []
    for run, own in zip(runs, kept, strict=True):
        # The array may have used only some of the window's parts, whose times are then not known.
        count = max((len(measure.samples) for measure in own.values()), default=0)
        starts_s = run.starts_s if len(run.starts_s) == count else np.full(count, np.nan)
        apart = any(measure.independent for measure in run.measures.values())
        own = {key: replace(measure, independent=apart) for key, measure in own.items()}
        changed.append(replace(run, measures=own, starts_s=starts_s))
    return Repeats(tuple(changed), tuple(names))


def _in_order(estimate: Estimate, model: Estimate) -> list[Figures[Measure]]:
    """Return the systems matched to the `model`'s by direction and Te, as their ranks can swap."""
    left, ordered = list(estimate.systems), []
    for wanted in model.systems:
        turns = wrapped(
            np.radians([s.direction_deg.value - wanted.direction_deg.value for s in left])
        )
        stretches = np.log([s.te_s.value / wanted.te_s.value for s in left])
        ordered.append(left.pop(int(np.hypot(turns, stretches).argmin())))
    return ordered


def _wrapped_deg(angle_deg: float) -> float:
    return float(np.degrees(wrapped(np.radians(angle_deg))))
