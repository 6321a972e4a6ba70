"""Results as rows of text, for the terminal and the window."""

from typing import NamedTuple

from app.results.naming import title, with_interval
from processing.results import CAPTURE_WIDTH_RATIO, INCIDENT_HEIGHT, PERIOD, Key, RunResult
from processing.uncertainty.assessment import Assessment
from processing.uncertainty.quantity import percent

# In the JSON and the exports, but too many for a summary.
_DETAILS = {"mean", "second_harmonic", "third_harmonic"}

HEADINGS = ("Result", "Value ± U95", "U95", "u_A", "u_B", "dof")


class Row(NamedTuple):
    key: Key
    cells: tuple[str, ...]  # under HEADINGS


def summary_rows(assessment: Assessment) -> list[Row]:
    """Powers first, then what concerns the whole run, then each channel."""
    rig = assessment.runs[0].setup.rig
    keys = [key for key in assessment.quantities if key.quantity not in _DETAILS]
    keys.sort(
        key=lambda key: (key.quantity != "power", "power_" not in key.quantity, key.owner > "")
    )
    rows = []
    for key in keys:
        q = assessment.quantities[key]
        dof = "–" if q.u_c is None else "∞" if q.dof is None or q.dof > 999 else f"{q.dof:.3g}"
        shares = (percent(u, q.value) or "–" for u in (q.u95, q.u_a, q.u_b))
        rows.append(Row(key, (title(key), with_interval(key, q, rig), *shares, dof)))
    return rows


def caption(assessment: Assessment) -> str:
    runs = assessment.runs
    waves = sum(run.waves for run in runs)
    if len(runs) > 1:
        return f"{len(runs)} {runs[0].kind} runs as repeats, {waves} waves in all."
    start_s, end_s = runs[0].window_s
    return (
        f"{waves} waves ({runs[0].kind}) from {start_s:.1f} to {end_s:.1f} s. "
        "One run's u_A is a lower bound."
    )


def headline(result: RunResult) -> list[Key]:
    """The two results that matter most of those that the run has."""
    channels = [key for key in result.measures if key.quantity in ("height", "hm0")]
    wanted = [*result.powers[:1], CAPTURE_WIDTH_RATIO, INCIDENT_HEIGHT, *channels[:1], PERIOD]
    if INCIDENT_HEIGHT in result.measures:
        wanted = [key for key in wanted if key not in channels]
    return list(dict.fromkeys(k for k in (*wanted, *result.measures) if k in result.measures))[:2]
