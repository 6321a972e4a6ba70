"""What the points taken so far amount to, for one sensor or balance."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta

import numpy as np

from app.workflows.calibration.schedule import applied_values
from app.workflows.calibration.session import Session
from config.errors import InputError
from config.rig import Rig
from processing.calibration.loads import missing_load
from processing.calibration.record import Calibration, Check, Point, fit_curves
from processing.calibration.suspects import Cause, Suspect, find_suspects
from processing.calibration.validity import valid_days
from processing.calibration.verdict import CalibrationVerdict, judge, measure_drift, see_limit


@dataclass(frozen=True)
class CalibrationOutcome:
    """The result for one sensor or balance, from the points taken so far.

    With a `problem`, there is nothing to accept. With `faults`, the result has failed. `queries`
    also need the operator's confirmation, but leave no flag on later runs.
    """

    channels: tuple[str, ...]
    previous: Calibration | None
    points: dict[int, Point] = field(default_factory=dict)  # by the index of their stops
    suspects: dict[int, Suspect] = field(default_factory=dict)  # likewise
    calibration: Calibration | None = None
    check: Check | None = None
    verdicts: tuple[CalibrationVerdict, ...] = ()
    problem: str = ""
    faults: tuple[str, ...] = ()
    queries: tuple[str, ...] = ()
    remarks: tuple[str, ...] = ()
    accepted: bool = False

    @property
    def passes(self) -> bool:
        return not (self.problem or self.faults or self.queries)


def assess_sensor(
    rig: Rig,
    session: Session,
    names: tuple[str, ...],
    history: Sequence[Calibration],
    now: datetime,
) -> CalibrationOutcome:
    """Fit or check a sensor or balance, and judge it. `history` holds the oldest first."""
    own = [c for c in history if c.channels == names and (session.simulated or not c.simulated)]
    previous = next((c for c in reversed(own) if c.made < session.started), None)
    accepted = names[0] in session.accepted
    outcome = CalibrationOutcome(names, previous, _points(rig, session, names), accepted=accepted)
    if accepted and own and not session.job.check:
        return replace(_judged(rig, outcome, own[-1]), faults=own[-1].faults)
    outcome = _with_suspects(rig, session, outcome)
    try:
        if session.job.check:
            return _checked(rig, session, outcome, now)
        outcome = _judged(rig, outcome, _fitted(session, outcome, now))
    except InputError as error:
        return replace(outcome, problem=str(error))
    return replace(
        outcome, faults=(*_procedure_faults(rig, session, outcome, now), *outcome.faults)
    )


def _points(rig: Rig, session: Session, names: tuple[str, ...]) -> dict[int, Point]:
    job, points = session.job, {}
    for index, stop in enumerate(session.stops):
        if names[0] in stop.readings:
            readings = [stop.readings[name] for name in names]
            points[index] = Point(
                tuple(reading.mean for reading in readings),
                tuple(applied_values(rig, job.family, job.unit, stop.step).tolist()),
                readings[0].used,
                tuple(reading.noise for reading in readings),
                any(reading.clipped for reading in readings),
                all(reading.steady for reading in readings),
            )
    return points


def _with_suspects(rig: Rig, session: Session, outcome: CalibrationOutcome) -> CalibrationOutcome:
    job, indices = session.job, list(outcome.points)
    values = [applied_values(rig, job.family, job.unit, step) for step in job.steps]
    limit = see_limit(rig, outcome.channels, 1.0 if job.family.balance else float(np.ptp(values)))
    found = find_suspects(list(outcome.points.values()), limit, job.order, outcome.previous)
    return replace(outcome, suspects={indices[i]: found[i] for i in sorted(found)})


def _fitted(session: Session, outcome: CalibrationOutcome, now: datetime) -> Calibration:
    job, points = session.job, tuple(outcome.points.values())
    used = [point for point in points if point.used]
    loads = np.array([point.applied for point in used])
    if job.family.balance and (missing := missing_load(loads.reshape(-1, 6))):
        raise InputError(f"The matrix is not determined yet. {missing}")
    if len({point.applied for point in used}) > 1:
        spreads = np.ptp([point.readings for point in used], axis=0)
        noises = np.max([point.noise for point in used], axis=0)
        if flat := [
            n for n, s, e in zip(outcome.channels, spreads, noises, strict=True) if s <= 3 * e
        ]:
            raise InputError(
                f"The readings of {', '.join(flat)} are equal at every step. Check that it is "
                "connected, and that it is the one being moved or loaded."
            )
    return Calibration(
        outcome.channels,
        fit_curves(points, job.order),
        now,
        points,
        job.reference,
        job.operator,
        job.temperature_c,
        job.depth_m,
        session.simulated,
    )


def _judged(rig: Rig, outcome: CalibrationOutcome, calibration: Calibration) -> CalibrationOutcome:
    verdicts = tuple(judge(rig, calibration, outcome.previous))
    names = [f"{verdict.channel}: " if len(verdicts) > 1 else "" for verdict in verdicts]
    named = list(zip(names, verdicts, strict=True))
    remarks = dict.fromkeys(text for verdict in verdicts for text in verdict.remarks)
    return replace(
        outcome,
        calibration=calibration,
        verdicts=verdicts,
        faults=tuple(name + text for name, verdict in named for text in verdict.faults),
        queries=tuple(name + verdict.query for name, verdict in named if verdict.query),
        remarks=tuple(remarks),
    )


def step_number(session: Session, index: int) -> int:
    """Return a stop's number, from 1, within the schedule of that stop's own channels."""
    channels = session.stops[index].channels
    return sum(stop.channels == channels for stop in session.stops[: index + 1])


def _suspect_faults(session: Session, outcome: CalibrationOutcome) -> list[str]:
    steps: dict[Cause, list[str]] = {}
    for index, suspect in outcome.suspects.items():
        steps.setdefault(suspect.cause, []).append(str(step_number(session, index)))
    return [f"At step {', '.join(numbers)} it {cause.value}." for cause, numbers in steps.items()]


def _procedure_faults(
    rig: Rig, session: Session, outcome: CalibrationOutcome, now: datetime
) -> list[str]:
    name, faults = outcome.channels[0], _suspect_faults(session, outcome)
    planned = [stop for stop in session.stops if name in stop.channels and not stop.proposed]
    if untaken := sum(name not in stop.readings for stop in planned):
        faults.append(f"Steps not taken: {untaken} of {len(planned)}.")
    used = [session.stops[i].readings[name] for i, point in outcome.points.items() if point.used]
    if 2 * len(used) <= len(outcome.points):
        faults.append("Half of the points or more are left out.")
    if (now - min(r.taken for r in used)) / timedelta(days=1) > valid_days(rig, outcome.channels):
        faults.append("Some points are older than a calibration stays valid.")
    return faults


def _checked(
    rig: Rig, session: Session, outcome: CalibrationOutcome, now: datetime
) -> CalibrationOutcome:
    job, previous, points = session.job, outcome.previous, tuple(outcome.points.values())
    if previous is None:
        raise InputError("There is no calibration to check. Calibrate it first.")
    drift = measure_drift(previous, points)
    # A check that was made wrongly must not pass for drift in the runs' uncertainty.
    if outcome.suspects:
        raise InputError(f"{' '.join(_suspect_faults(session, outcome))} Take it again.")
    check = Check(
        outcome.channels[0],
        previous.made,
        now,
        points,
        drift,
        job.operator,
        job.temperature_c,
        session.simulated,
    )
    limit = rig.calibration.drift_percent
    fault = f"It has drifted by {100 * drift:+.2f} %, over the limit of {limit:g} %."
    return replace(outcome, check=check, faults=(fault,) if 100 * abs(drift) > limit else ())
