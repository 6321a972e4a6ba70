"""What is doubtful in a plan, and how long it will take."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import median

from app.workflows.plan.progress import PlanProgress, PlanStep, changes, identity
from app.workflows.runs.run_list import RunEntry
from config.rig import Rig
from config.text import counted
from config.wave import Wave
from processing.analysis.kinds import KINDS
from processing.campaign.limits import clean_waves_advice, usual_length_s, wave_warnings

_USUAL_PAUSE_S = 300.0
_LONGEST_PAUSE_S = 1800.0  # a longer one was a break
_LEAST_PAUSES = 5
_MODEL_CHANGE_S = 3600.0
_OTHER_CHANGE_S = 600.0
_DAY_S = 8 * 3600.0


@dataclass(frozen=True)
class TankTime:
    """An estimate of the tank time for the runs that are left."""

    runs: int
    recording_s: float
    pause_s: float  # before each run, to settle and zero
    measured: bool  # the pause is this campaign's own
    changes: int
    changing_s: float

    @property
    def total_s(self) -> float:
        return self.recording_s + self.runs * self.pause_s + self.changing_s

    def __str__(self) -> str:
        total = duration(self.total_s)
        if self.total_s > _DAY_S:
            total += f" ({self.total_s / _DAY_S:.1f} days of 8 h)"
        parts = [
            f"{duration(self.recording_s)} recording",
            f"{duration(self.pause_s)} before each run{', as so far' if self.measured else ''}",
        ]
        if self.changes:
            what = f"{counted(self.changes, 'change')} of set-up"
            parts.append(f"{duration(self.changing_s)} for {what}")
        return f"Tank time about {total}: {'; '.join(parts)}."


def duration(seconds: float) -> str:
    if seconds < 90:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


def tank_time(
    progress: PlanProgress, runs: Sequence[RunEntry], pause_s: float | None = None
) -> TankTime:
    """Estimate the tank time left. The default pause is the saved runs' median, else 5 minutes."""
    saved = [entry.run for entry in runs if entry.run and not entry.run.header.imported_from]
    gaps = (
        (later.header.started - earlier.header.started).total_seconds() - earlier.seconds
        for earlier, later in pairwise(saved)
    )
    pauses = [gap for gap in gaps if 0 < gap < _LONGEST_PAUSE_S]
    measured = pause_s is None and len(pauses) >= _LEAST_PAUSES
    if pause_s is None:
        pause_s = median(pauses) if measured else _USUAL_PAUSE_S
    conditions = [step.condition for step in progress.pending]
    costs_s = [
        _OTHER_CHANGE_S if before.with_model == after.with_model else _MODEL_CHANGE_S
        for before, after in pairwise(filter(None, [progress.last, *conditions]))
        if changes(before, after)
    ]
    recording_s = sum(step.left * step.seconds for step in progress.steps)
    return TankTime(progress.left, recording_s, pause_s, measured, len(costs_s), sum(costs_s))


def step_warnings(step: PlanStep) -> list[str]:
    row = step.row
    found = wave_warnings(row.wave, step.seconds, step.rig, row.with_model)
    return list(found) if row.repeats else []


def row_warnings(steps: Sequence[PlanStep]) -> list[str]:
    """Return each warning about the steps once, with the rows that it is about."""
    rows: dict[str, list[int]] = {}
    known: dict[object, list[str]] = {}
    for step in steps:
        key = step.row.wave, step.seconds, id(step.rig), step.row.repeats > 0, step.row.with_model
        if key not in known:
            known[key] = step_warnings(step)
        for warning in known[key]:
            rows.setdefault(warning, []).append(step.row.number)
    return [f"{_listed(numbers)}. {warning}" for warning, numbers in rows.items()]


def _listed(numbers: list[int]) -> str:
    more = f" and {len(numbers) - 6} more" if len(numbers) > 6 else ""
    return f"{'Rows' if len(numbers) > 1 else 'Row'} {', '.join(map(str, numbers[:6]))}{more}"


def summary(progress: PlanProgress) -> str:
    conditions = len({identity(step.condition) for step in progress.steps if step.row.repeats})
    runs = counted(progress.total, "run")
    done = progress.total - progress.left
    text = f"{counted(conditions, 'condition')}, {runs}"
    return f"{text}, {done} done." if done else f"{text}."


def wave_words(wave: Wave, scale: float = 1.0) -> str:
    """Describe a wave, as in `H 60 mm, T 1.8 s`, Froude-scaled to `scale` times model size."""

    def size(model_m: float) -> str:
        height_m = model_m * scale
        return f"{1000 * height_m:.4g} mm" if height_m < 0.4 else f"{height_m:.3g} m"

    def time(model_s: float) -> str:
        return f"{model_s * scale**0.5:.{4 if scale == 1 else 3}g} s"

    if single := wave.transient:
        period = f", Tp {time(single.period_s)}" if single.period_s else ""
        return f"{single.shape.capitalize()}, crest {size(single.crest_m)}{period}"
    parts = []
    for system in wave.systems:
        height, period = ("H", "T") if system.shape == "regular" else ("Hs", "Tp")
        turned = f", {system.direction_deg:g}°" if system.direction_deg else ""
        parts.append(f"{height} {size(system.height_m)}, {period} {time(system.period_s)}{turned}")
    return " + ".join(parts) or (KINDS[wave.kind].title if wave.kind else "Still water")


def outlook(
    wave: Wave | None, seconds: float | None, rig: Rig, with_model: bool
) -> tuple[str, bool]:
    """Say what a typed run comes to at both scales. Return too whether it is in doubt."""
    if wave is None:
        return "No target wave is stated, so repeats will be recognised by their waves.", False
    text = f"Wave to record: {wave_words(wave)}"
    if (scale := rig.model.scale) and scale != 1 and (wave.systems or wave.transient):
        text += f" in the tank, which is {wave_words(wave, scale)} at full scale"
    text += f", for {seconds:g} s of tank time" if seconds else ""
    text += "" if with_model else ", with the model OUT"
    length_s = seconds or usual_length_s(wave, rig)
    doubts = list(wave_warnings(wave, length_s, rig, with_model))
    clean = "" if any("reflection" in doubt for doubt in doubts) else clean_waves_advice(wave, rig)
    return " ".join([f"{text}.", *doubts, clean]).strip(), bool(doubts)
