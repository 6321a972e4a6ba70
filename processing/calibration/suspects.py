"""Finding the points of a calibration that were probably taken wrongly."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum

import numpy as np

from processing.arrays import Flags, Floats
from processing.calibration.record import Calibration, Point

# A point is suspect if its error exceeds these multiples of the SEE limit and the others' scatter.
_LIMITS = 2.5
_SCATTERS = 5.0
# A line is trusted if the points that agree with it do so within this share of their range.
_TRUSTED = 0.02
_MOST_TRIAL_POINTS = 20
_NOISES = 6.0


class Cause(Enum):
    CLIPPED = "clipped at the end of the card's range"
    UNMOVED = "did not move"
    REVERSED = "moved the wrong way"
    OTHER_STEP = "read as another step"
    OFF = "missed the fit"


@dataclass(frozen=True)
class Suspect:
    cause: Cause
    error: float | None = None  # the measured value minus the stated value, in SI units


def find_suspects(
    points: Sequence[Point], limit: float, order: int = 1, previous: Calibration | None = None
) -> dict[int, Suspect]:
    """Return the suspect points in use, by index. `points` are in the order of their steps.

    `limit` is the SEE allowed: in SI units for one sensor, and as a share of each component's range
    for a balance. While the points are too few to judge each other, `previous` stands in.
    """
    found = {i: Suspect(Cause.CLIPPED) for i, p in enumerate(points) if p.used and p.clipped}
    usable = np.array([point.used and not point.clipped for point in points], dtype=bool)
    if usable.sum() < 2:
        return found
    readings = np.array([point.readings for point in points])
    applied = np.array([point.applied for point in points])
    if readings.shape[1] == 1:
        judged = _judge_sensor(readings[:, 0], applied[:, 0], usable, limit, order)
    else:
        judged = _judge_balance(readings, applied, usable, limit)
    if judged is None:
        return found | _judge_steps(points, np.flatnonzero(usable).tolist(), previous)
    measured, wrong = judged
    for index in np.flatnonzero(wrong).tolist():
        found[index] = _explain(measured, applied, index)
    return found


def _judge_sensor(
    readings: Floats, applied: Floats, usable: Flags, limit: float, order: int
) -> tuple[Floats, Flags] | None:
    """Return each point's measured value, and which are wrong, by the curve that most agree on."""
    if usable.sum() < 4 or np.ptp(readings[usable]) == 0:
        return None
    x = (readings - readings[usable].mean()) / np.ptp(readings[usable])
    agreeing = _consensus(x, applied, usable, limit)
    if agreeing is None:
        return None
    for _ in range(3):
        levels = len(np.unique(applied[agreeing]))
        terms = min(order + 1, levels, int(agreeing.sum()) - 1)
        if terms < 2:
            return None
        design = np.vander(x, terms)
        inverse = np.linalg.pinv(design[agreeing])
        measured = design @ inverse @ applied[agreeing]
        errors = measured - applied
        scatter = np.sqrt((errors[agreeing] ** 2).sum() / (agreeing.sum() - terms))
        if scatter > max(_TRUSTED * np.ptp(applied[agreeing]), limit):
            return None
        reach = np.sqrt(1 + ((design @ inverse) ** 2).sum(axis=1))
        agreeing = usable & (
            np.abs(errors) <= np.maximum(_LIMITS * limit, _SCATTERS * scatter * reach)
        )
    return measured[:, None], usable & ~agreeing


def _consensus(x: Floats, applied: Floats, usable: Flags, limit: float) -> Flags | None:
    """Return the points near the least-median line, which tolerates nearly half as outliers."""
    indices = np.flatnonzero(usable)
    tried = indices[:: -(-len(indices) // _MOST_TRIAL_POINTS)]
    majority = len(indices) // 2 + 1
    best: tuple[float, Floats] | None = None
    for i, j in itertools.combinations(tried, 2):
        if x[i] != x[j] and applied[i] != applied[j]:
            slope = (applied[j] - applied[i]) / (x[j] - x[i])
            errors = np.abs(applied[i] + slope * (x - x[i]) - applied)
            nearest = indices[np.argsort(errors[indices])]
            # Any line passes through two levels, however often they are repeated.
            firsts = np.sort(np.unique(applied[nearest], return_index=True)[1])
            if len(firsts) >= 3:
                worst = float(errors[nearest[max(majority - 1, firsts[2])]])
                if best is None or worst < best[0]:
                    best = worst, errors
    return None if best is None else usable & (best[1] <= max(_LIMITS * limit, 3 * best[0]))


def _judge_balance(
    readings: Floats, applied: Floats, usable: Flags, limit: float
) -> tuple[Floats, Flags] | None:
    """Judge a balance as `_judge_sensor` does, leaving out points until the others agree well."""
    spans = np.ptp(applied[usable], axis=0)
    indices = np.flatnonzero(usable).tolist()
    if len(indices) < 12 or not spans.all():
        return None
    design = np.column_stack([np.ones(len(readings)), readings])

    def without(left_out: Sequence[int]) -> tuple[float, Floats]:
        kept = [index for index in indices if index not in left_out]
        solution, _, rank, _ = np.linalg.lstsq(design[kept], applied[kept], rcond=None)
        measured = design @ solution
        squares = (((measured - applied) / spans)[kept] ** 2).sum(axis=0).max()
        sound = rank == 7 and np.ptp(applied[kept], axis=0).all()
        return float(np.sqrt(squares / (len(kept) - 7))) if sound else np.inf, measured

    left_out: list[int] = []
    judged = without([])[1], np.zeros(len(applied), dtype=bool)
    while len(indices) - len(left_out) >= 12 and len(left_out) < 4:
        others = [index for index in indices if index not in left_out]
        left_out.append(min(others, key=lambda index: without([*left_out, index])[0]))
        scatter, measured = without(left_out)
        errors = np.abs((measured - applied) / spans).max(axis=1)
        if (errors[left_out] > max(limit, 2 * _SCATTERS * scatter)).all():
            judged = measured, np.isin(np.arange(len(applied)), left_out)
    return judged


def _judge_steps(
    points: Sequence[Point], usable: Sequence[int], previous: Calibration | None
) -> dict[int, Suspect]:
    """Check that each point's reading changed since the last good one, and in the usual sense."""
    applied = np.array([point.applied for point in points])
    readings = np.array([point.readings for point in points])
    found = {}
    sound = usable[0]
    measured = None
    if previous:
        measured = previous.apply(readings)
        measured += applied[sound] - measured[sound]
    for before, index in itertools.pairwise(usable):
        step = (applied[index] - applied[before]) / _scales(applied)
        noise = np.array(points[index].noise or 0.0)
        if step.any() and (np.abs(readings[index] - readings[before]) <= _NOISES * noise).all():
            found[index] = Suspect(Cause.UNMOVED)
        elif measured is not None:
            stated = (applied[index] - applied[sound]) / _scales(applied)
            seen = (measured[index] - measured[sound]) / _scales(applied)
            if seen @ stated < -0.5 * (stated @ stated):
                found[index] = Suspect(Cause.REVERSED)
            else:
                sound = index
    return found


def _scales(applied: Floats) -> Floats:
    spans = np.ptp(applied, axis=0)
    return np.asarray(np.where(spans > 0, spans, np.inf))


def _explain(measured: Floats, applied: Floats, index: int) -> Suspect:
    scales = _scales(applied)
    errors = measured[index] - applied[index]
    error = float(errors[np.argmax(np.abs(errors) / scales)])

    def reads_as(value: Floats) -> bool:
        miss = np.linalg.norm((measured[index] - value) / scales)
        return bool(miss < 0.2 * np.linalg.norm(errors / scales))

    before = max(index - 1, 0)
    if index and reads_as(measured[before]):
        return Suspect(Cause.UNMOVED, error)
    if reads_as(-applied[index]) or reads_as(measured[before] + applied[before] - applied[index]):
        return Suspect(Cause.REVERSED, error)
    if any(reads_as(other) for other in applied):
        return Suspect(Cause.OTHER_STEP, error)
    return Suspect(Cause.OFF, error)
