"""Results as rows of text, for the terminal and the window."""

from typing import NamedTuple

from app.presentation.budget import dof_text
from app.presentation.naming import title, with_interval
from app.presentation.sea import sea_headline
from processing.analysis.irregular.result import SeaResult
from processing.results.quantity import percent
from processing.results.run import CAPTURE_WIDTH_RATIO, INCIDENT_HEIGHT, PERIOD, Key, RunResult
from processing.uncertainty.assessment import Assessment
from processing.uncertainty.scope import in_scope

HEADINGS = ("Result", "Value ± U95", "U95", "u_A", "u_B", "dof")


class SummaryRow(NamedTuple):
    key: Key
    cells: tuple[str, ...]  # under HEADINGS


def summary_rows(assessment: Assessment) -> list[SummaryRow]:
    """Powers first, then what concerns the whole run, then each channel."""
    rig, kind = assessment.runs[-1].setup.rig, assessment.runs[-1].kind
    keys = [key for key in assessment.quantities if in_scope(key, assessment.runs[-1], "summary")]
    keys.sort(
        key=lambda key: (key.quantity != "power", "power_" not in key.quantity, key.owner > "")
    )
    rows = []
    for key in keys:
        q = assessment.quantities[key]
        dof = "–" if q.u_c is None else dof_text(q.dof)
        shares = (percent(u, q.value) or "–" for u in (q.u95, q.u_a, q.u_b))
        rows.append(SummaryRow(key, (title(key, kind), with_interval(key, q, rig), *shares, dof)))
    return rows


def caption(assessment: Assessment) -> str:
    """What the figures rest on."""
    runs, waves, first = assessment.runs, assessment.repeats.waves, assessment.runs[0]
    if len(runs) > 1:
        scatter = "reproducibility" if assessment.reproducibility else "repeatability"
        text = f"{len(runs)} {first.kind} runs as repeats, {waves} waves in all ({scatter})."
    else:
        what = "cycles of free decay" if first.kind == "decay" else f"waves ({first.kind})"
        text = f"{waves} {what} from {first.window_s[0]:.1f} to "
        text += f"{first.window_s[1]:.1f} s. One run's u_A is "
        if isinstance(first, SeaResult) and not first.repeats:
            text += "how far another stretch of the same sea would differ."
        else:
            text += "a lower bound."
    if empty := assessment.without_model:
        text += f" The incident wave is from {counted(len(empty.runs), 'run')} without the model."
    return text


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def headline(result: RunResult) -> list[Key]:
    """The two results that matter most of those that the run has."""
    channels = [key for key in result.measures if key.quantity in ("height", "hm0")]
    wanted = [
        *sea_headline(result),
        *result.powers[:1],
        CAPTURE_WIDTH_RATIO,
        INCIDENT_HEIGHT,
        *channels[:1],
        PERIOD,
    ]
    if INCIDENT_HEIGHT in result.measures:
        wanted = [key for key in wanted if key not in channels]
    return list(dict.fromkeys(k for k in (*wanted, *result.measures) if k in result.measures))[:2]
