"""Results as rows of text, for the terminal and the window."""

import math
from typing import NamedTuple

from app.presentation.budget import dof_text
from app.presentation.chart import Table
from app.presentation.figures import (
    from_origin,
    plus_minus,
    response_unit_shown,
    result_text,
    u95_percent,
)
from config.text import counted
from processing.analysis.kinds import KINDS
from processing.physics.froude import Froude
from processing.results.catalogue import (
    CATALOGUE,
    PHASE,
    RESPONSE,
)
from processing.results.quantity import percent
from processing.results.run import Key, RunResult
from processing.uncertainty.assessment import Assessment
from processing.uncertainty.scope import in_scope

HEADINGS = ("Result", "Value ± U95", "U95", "u_A", "u_B", "dof")


class SummaryRow(NamedTuple):
    key: Key
    cells: tuple[str, ...]  # one for each of HEADINGS


def summary_rows(assessment: Assessment, froude: Froude | None = None) -> list[SummaryRow]:
    """Return the powers, then the results of the whole run, then those of each channel.

    Directions have a table of their own.
    """

    def rank(key: Key) -> int:
        entry = CATALOGUE[key]
        if entry.owner == "device":
            return 0 if entry.judged else 1
        return 3 if key.owner else 2

    latest = assessment.runs[-1]
    keys = [
        key
        for key in assessment.quantities
        if in_scope(key, latest, "summary") and CATALOGUE[key].owner != "system"
    ]
    rows = []
    for key in sorted(keys, key=rank):
        q = from_origin(key, assessment.quantities[key], latest.setup.rig)
        dof = "–" if q.u_c is None else dof_text(q.dof)
        shares = [
            text or "–"
            for text in (u95_percent(q), percent(q.u_a, q.value), percent(q.u_b, q.value))
        ]
        text = result_text(key, assessment.quantities[key], latest.setup.rig, froude)
        rows.append(SummaryRow(key, (assessment.title(key), text, *shares, dof)))
    return rows


def response_summary(assessment: Assessment) -> Table | None:
    """Return each channel's response in regular waves; its note says why any is not given."""
    quantities, rows = assessment.quantities, []
    for channel in assessment.runs[-1].setup.rig.channels:
        size, phase = (quantities.get(key.of(channel.name)) for key in (RESPONSE, PHASE))
        if size or phase:
            unit = response_unit_shown(channel, size.value if size else 0.0)
            text = f"{plus_minus(size, unit.size)} {unit.name}" if size else "–"
            rows.append((channel.name, text, plus_minus(phase, math.pi / 180)))
    lacking: dict[str, dict[str, None]] = {}
    for key, reason in assessment.withheld.items():
        lacking.setdefault(reason, {})[key.owner] = None
    note = " ".join(f"Not given for {', '.join(names)}: {why}" for why, names in lacking.items())
    title = "Response to the incident wave at the model"
    return (
        Table(title, ("Channel", "Response ± U95", "Lead ± U95 (°)"), rows, note) if rows else None
    )


def extent(result: RunResult, clock: float = 1.0) -> str:
    """Say in a few words what was analysed. `clock` scales the times."""
    start_s, end_s = (time_s * clock for time_s in result.window_s)
    kind = KINDS[result.kind]
    what = f"{result.waves} waves" if kind.in_waves else kind.contents(result)
    return f"{what[0].lower()}{what[1:]}, {start_s:.1f} to {end_s:.1f} s"


def caption(assessment: Assessment) -> str:
    """Say which runs and waves the results come from, and what their Type A means."""
    runs, waves, first = assessment.runs, assessment.repeats.waves, assessment.runs[0]
    kind = KINDS[first.kind]
    if len(runs) > 1:
        scatter = "reproducibility" if assessment.reproducibility else "repeatability"
        together = f", {waves} waves in all" if waves else kind.together
        text = f"{len(runs)} {kind.name} runs as repeats{together} ({scatter})."
    else:
        text = (
            f"{kind.contents(first)} from {first.window_s[0]:.1f} to {first.window_s[1]:.1f} s. "
            f"One run's u_A is {kind.type_a_meaning(first)}."
        )
    if empty := assessment.without_model:
        text += f" The incident wave is from {counted(len(empty.runs), 'run')} without the model."
    if assessment.wave_theory:
        text += f" The wave power is by {assessment.wave_theory} theory."
    return text
