"""The charts of a result's scatter, within a run and over its repeats."""

import numpy as np

from app.presentation.chart import Chart, axis_label
from app.presentation.figures import result_origin, result_unit
from app.presentation.layers import DASHED, GREY, ORANGE, ChartLayer, ChartLine, ChartMarks, band
from processing.analysis.kinds import KINDS, headline
from processing.results.catalogue import title
from processing.results.run import Key, RunResult
from processing.uncertainty.repeats import Repeats
from processing.uncertainty.type_a import from_within_runs, rolling

_MOST_TICKS = 8


def short_name(run: str) -> str:
    """Return a campaign run's number, or else the end of the run's name."""
    number = run.partition("-")[0]
    return number if number.isdigit() else run[-14:]


def samples_chart(result: RunResult) -> Chart:
    """Return a run's first headline result, for each wave or part of the run."""
    keys = [key for key in headline(result) if np.isfinite(result.measures[key].samples).any()]
    if not keys:
        return Chart(note="This run's results have no values part by part.")
    measure, name, part = result.measures[keys[0]], title(keys[0], result), KINDS[result.kind].part
    unit, size = result_unit(keys[0], measure, result.setup.rig)
    values = (measure.samples - result_origin(keys[0], result.setup.rig)) / size
    marks = ChartMarks(1 + np.arange(len(values)), values, f"Each {part}")
    return Chart("", f"{part.capitalize()} number", axis_label(name, unit), layers=[marks])


def rolling_chart(repeats: Repeats, key: Key) -> Chart:
    """Return Type A uncertainty against the number of waves, through one run after another."""
    kind = KINDS[repeats.runs[0].kind]
    value, part = repeats.values.get(key), kind.part
    measures = [run.measures[key] for run in repeats.runs if value]
    counts, judged, plain = rolling(measures)
    if measures and not any(np.isfinite(measure.samples).any() for measure in measures):
        return Chart(note="This result has one value a run, so its scatter shows in repeats.")
    if not (value and len(counts)):
        return Chart(note="No Type A from this alone. It needs a longer run, or a repeat.")
    scale, several = 100 / abs(value), len(measures) > 1
    basis = ", within this run" if kind.wave_by_wave and not several else ""
    layers = [
        ChartLine(counts, scale * judged, title(key, repeats.runs[-1]) + basis),
        ChartLine(counts, scale * plain, f"Each {part} a repeat", ORANGE, DASHED),
        ChartMarks(counts[-1:], scale * judged[-1:]),
    ]
    if several:
        ends = np.cumsum([np.isfinite(measure.samples).sum() for measure in measures[:-1]])
        layers.append(ChartMarks(ends, np.zeros(len(ends)), "A run begins", GREY, "up"))
    return Chart(
        x_label=f"{part.title()}s, run after run" if several else f"{part.title()}s",
        y_label="u_A (%)",
        layers=layers,
        y_limits=(0, 1.1 * scale * max(judged.max(), plain.max()) or 1),
    )


def means_chart(repeats: Repeats, key: Key, u95: float) -> Chart:
    """Return each run's value, beside their mean with its Type A interval `u95` in SI."""
    latest, count = repeats.runs[-1], len(repeats.runs)
    unit, size = result_unit(key, latest.measures[key], latest.setup.rig)
    origin = result_origin(key, latest.setup.rig)
    ends, mean = (0.5, count + 0.5), (repeats.values[key] - origin) / size
    layers: list[ChartLayer] = [
        band(ends, mean - u95 / size, mean + u95 / size, "Type A at 95 %", GREY),
        ChartLine(ends, (mean, mean), "Mean", GREY, DASHED),
    ]
    for n, run in enumerate(repeats.runs):
        measure, name = run.measures[key], "" if n else "Run, with its own 95 %"
        error = within.u95 / size if (within := from_within_runs([measure])) else 0.0
        layers.append(
            ChartMarks([n + 1], [(measure.value - origin) / size], name, n, y_error=error)
        )
    ticks = tuple((n + 1, short_name(name)) for n, name in enumerate(repeats.names))
    return Chart(
        x_label="Run",
        y_label=axis_label(title(key, latest), unit),
        layers=layers,
        x_ticks=ticks[:: -(-count // _MOST_TICKS)],
    )
