"""The wizard's words: what to do at a step, what it waits for, and what looks wrong."""

from dataclasses import dataclass

import numpy as np

from app.workflows.calibration.outcome import step_number
from app.workflows.calibration.schedule import KILOGRAMS, Step
from app.workflows.calibration.session import Job
from app.workflows.calibration.watch import StepPhase
from app.workflows.calibration.wizard import Wizard
from app.workflows.live.states import IN_RUN, State
from processing.calibration.loads import AXES, COMPONENTS
from processing.calibration.suspects import Cause


@dataclass(frozen=True)
class Direction:
    caption: str  # which step, for which channels
    order: str  # to be read from across the room
    detail: str


def step_text(job: Job, step: Step) -> str:
    """Return a step in a few words, for a table."""
    if job.family.probes:
        way = "up" if step.amount > 0 else "down"
        return f"{abs(step.amount):g} mm {way}" if step.amount else "working position"
    if job.family.balance and step.pull is None:
        return "no load"
    return f"{step.amount:g} {job.unit} {step.pull or ''}".strip()


def direction(wizard: Wizard) -> Direction:
    session, job, index = wizard.session, wizard.job, wizard.current
    if index is None and suspect_texts(wizard):
        return Direction("", "Some points look wrong", "Retake them, or leave them out, below.")
    if index is None:
        return Direction("", "All steps are taken", "Look over the points, and then the results.")
    stop = session.stops[index]
    count = sum(other.channels == stop.channels for other in session.stops)
    again = " again" if wizard.moving[0] in stop.readings else ""
    who = job.family.title if job.family.balance else ", ".join(wizard.moving)
    caption = f"Step {step_number(session, index)} of {count}{again}: {who}"
    if job.family.probes:
        return Direction(caption, *_move(wizard, stop.step.amount))
    if stop.step.amount == 0:
        order = job.family.procedure.zero_order or f"Apply 0 {job.unit}".strip()
        return Direction(caption, order, "")
    amount, values = f"{stop.step.amount:g} {job.unit}".strip(), wizard.applied(stop.step)
    if pull := stop.step.pull:
        way, _, _ = str(pull).partition(" ")
        offsets = [f"{a} = {x:g} m" for a, x in zip(AXES, pull.offset_m, strict=True) if x]
        place = f"at {', '.join(offsets)}" if offsets else "through the centre"
        parts = [
            f"{name} {value:.4g} {'N' if name[0] == 'F' else 'N·m'}"
            for name, value in zip(COMPONENTS, values, strict=True)
            if value
        ]
        why = "Proposed, to pin the matrix down. " if stop.proposed else ""
        detail = f"{why}Take the last load off first. This gives {', '.join(parts)}."
        return Direction(caption, f"Apply {amount} along {way}, {place}", detail)
    if job.unit == KILOGRAMS:
        way = ", pulling the other way" if stop.step.amount < 0 else ""
        detail = f"That is {values[0]:.5g} N, allowing for the air's buoyancy."
        return Direction(caption, f"Hang {abs(stop.step.amount):g} kg in all{way}", detail)
    note = job.family.procedure.negative_note if stop.step.amount < 0 else ""
    return Direction(caption, f"Apply {amount}", note)


def _move(wizard: Wizard, height_mm: float) -> tuple[str, str]:
    standing = wizard.standing
    change_mm = height_mm - standing.amount if standing else 0.0
    probes, their = ("probes", "their") if len(wizard.moving) > 1 else ("probe", "its")
    place = f"{their} working position"
    if height_mm:
        place = f"{abs(height_mm):g} mm {'above' if height_mm > 0 else 'below'} {place}"
    if not change_mm:
        return f"Set the {probes} {'' if height_mm else 'at '}{place}", ""
    verb, water = ("Raise", "falling") if change_mm > 0 else ("Lower", "rising")
    return f"{verb} the {probes} {abs(change_mm):g} mm", f"To {place}. It reads as {water} water."


def waiting_text(wizard: Wizard) -> str:
    sight, state = wizard.sight, wizard.station.state
    if wizard.current is None:
        return ""
    if state is not State.READY:
        return "Paused while a run is recorded" if state in IN_RUN else f"Paused: {state.value}"
    names = sight.held_up_by
    if wizard.job.family.balance and sight.phase is StepPhase.AWAITING_MOVE and not wizard.asked:
        return "Waiting for the load; Space takes the point"
    who = f": {', '.join(names)}" if 0 < len(names) < len(wizard.moving) else ""
    if sight.phase is StepPhase.STEADY:
        return "Steady: press Space"
    if wizard.asked and sight.phase is not StepPhase.NO_SIGNAL:
        return f"Taking it once steady{who}"
    return f"{sight.phase.value}{who}"


def suspect_texts(wizard: Wizard) -> dict[int, str]:
    """Return what looks wrong at each stop that has a suspect point in use, by its index."""
    texts = {}
    for index, stop in enumerate(wizard.session.stops):
        causes: dict[Cause, list[str]] = {}
        errors = []
        for outcome in wizard.outcomes:
            if suspect := outcome.suspects.get(index):
                name = "the load" if wizard.job.family.balance else outcome.channels[0]
                causes.setdefault(suspect.cause, []).append(name)
                errors.append(abs(suspect.error or 0.0))
        parts = []
        for cause, names in causes.items():
            everyone = wizard.job.family.balance or len(names) == len(stop.channels)
            who = "all" if everyone and len(names) > 1 else ", ".join(names)
            text = f"{who} {cause.value}"
            if cause is Cause.UNMOVED and everyone:
                text += ": was the step missed?"
            elif cause is Cause.OFF and not wizard.job.family.balance:
                channel = wizard.rig.channel(names[0])
                text += f" by {np.max(errors) / channel.to_si:.3g} {channel.shown_unit}"
            parts.append(text)
        if parts:
            texts[index] = "; ".join(parts)
    return texts


def point_text(wizard: Wizard, index: int, suspects: dict[int, str]) -> str:
    """Return the status of one stop for the table. `suspects` is from `suspect_texts`."""
    stop = wizard.session.stops[index]
    if index == wizard.current:
        return "◀ now"
    if index in suspects:
        return f"⚠ {suspects[index]}"
    if left_out := [name for name, reading in stop.readings.items() if not reading.used]:
        whole = len(left_out) == len(stop.channels)
        return "left out" if whole else f"left out for {', '.join(left_out)}"
    if not stop.readings:
        return ""
    return "✓" if all(reading.steady for reading in stop.readings.values()) else "✓ unsteady"
