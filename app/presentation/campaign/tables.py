"""A campaign's results, waves and budgets as tables of text."""

import math
from collections.abc import Sequence
from statistics import fmean, median

from app.presentation.budget import SOURCE_HEADINGS, dof_text, sentence
from app.presentation.campaign.curves import variants
from app.presentation.campaign.view import CampaignView, lower_bounds
from app.presentation.chart import Table
from app.presentation.figures import plus_minus
from app.workflows.campaign.results import ConditionResults
from processing.results.catalogue import (
    CAPTURE_WIDTH_RATIO,
    INCIDENT_HEIGHT,
    KH,
    PERIOD,
    WAVE_POWER,
)
from processing.results.quantity import percent
from processing.results.run import Key

_COLUMNS = 5  # of results, beside the waves
_LEAST_SHARE = 0.005


def in_order(outcomes: Sequence[ConditionResults]) -> list[ConditionResults]:
    """By set-up, then by the target's height, then by period."""
    named = _variant_of(outcomes)

    def place(outcome: ConditionResults) -> tuple[bool, str, float, float]:
        systems = outcome.target.systems if outcome.target else ()
        period = outcome.results[PERIOD].quantity.value if PERIOD in outcome.results else 0.0
        height, period = (systems[0].height_m, systems[0].period_s) if systems else (0.0, period)
        return not outcome.tested.with_model, named[outcome], height, period

    return sorted(outcomes, key=place)


def result_table(view: CampaignView, keys: Sequence[Key], title: str = "Results") -> Table:
    """A row for each condition. Its waves are given in brief, unless they are among `keys`."""
    brief = [key for key in view.wave_keys if key in view.keys and key not in keys]
    rows = tuple(
        (
            label,
            str(len(outcome.runs)),
            *(
                f"{q.value:#.3g}".rstrip(".") if (q := view.quantity(outcome, k)) else "–"
                for k in brief
            ),
            *(plus_minus(view.quantity(outcome, key)) for key in keys),
        )
        for label, outcome in _labelled(view.outcomes)
    )
    headings = ("Condition", "Runs", *(view.label(k, view.symbol(k)) for k in (*brief, *keys)))
    return Table(
        title, headings, rows, "± is half the 95 % interval." + lower_bounds(view.outcomes, keys)
    )


def result_tables(view: CampaignView) -> list[Table]:
    """The waves with capture and power, then the other leading results; each fits a page."""
    if not view.kind.in_waves:
        return [result_table(view, view.leading)]
    powers = [k for k in view.leading if k == CAPTURE_WIDTH_RATIO or k in view.powers]
    first = [k for k in (view.height_key, PERIOD, KH, WAVE_POWER, *powers[:2]) if k in view.keys]
    rest = [key for key in view.leading if key not in first]
    pages = math.ceil(len(rest) / _COLUMNS)
    shares = [rest[n * len(rest) // pages : (n + 1) * len(rest) // pages] for n in range(pages)]
    return [
        result_table(view, first, "Waves and power" if powers else "Waves"),
        *(result_table(view, keys, "Responses") for keys in shares),
    ]


def wave_table(view: CampaignView) -> Table:
    """Each condition's target beside the mean of what its own runs measured."""
    rows = []
    for label, outcome in _labelled(view.everything):
        cells, missed = [], set()
        for key, unit in ((INCIDENT_HEIGHT, "m"), (PERIOD, "s")):
            found = [
                (run.name, c)
                for run in outcome.analysed.runs
                for c in run.comparisons
                if c.unit == unit
            ]
            if not found:
                cells += ["–"] * 3
                continue
            factor = view.factor(outcome, key, unit)
            target, measured = (
                fmean(each)
                for each in zip(*((c.target, c.measured) for _, c in found), strict=True)
            )
            off = round(100 * (measured / target - 1), 1) + 0.0
            cells += [f"{target * factor:#.4g}", f"{measured * factor:#.4g}", f"{off:+.1f} %"]
            missed |= {name for name, c in found if c.missed}
        if set(cells) != {"–"}:
            model = "with" if outcome.tested.with_model else "without"
            rows.append(
                (
                    label,
                    model,
                    *cells,
                    f"{len(missed)} of {len(outcome.runs)}",
                )
            )
    headings = ["Condition", "Model"]
    for key in (INCIDENT_HEIGHT, PERIOD):
        headings += [view.label(key, f"Target {view.symbol(key)}"), "Measured", "Off"]
    note = "Measured values are the means of the condition's own runs."
    if view.kind.name == "irregular":
        note += " The target's Te is that of its spectrum over the analysed band."
    return Table("Target and measured waves", (*headings, "Runs missed"), tuple(rows), note)


def typical(view: CampaignView) -> ConditionResults | None:
    """The condition with the median relative U95 of the main result."""
    key = view.power_key
    known = [
        (o, q.u95 / abs(q.value))
        for o in view.outcomes
        if key and (q := view.quantity(o, key)) and q.u95 and q.value
    ]
    return sorted(known, key=lambda pair: pair[1])[len(known) // 2][0] if known else None


def budget_tables(view: CampaignView, outcome: ConditionResults) -> list[Table]:
    """Of the condition's powers, its capture width ratio and its incident height."""
    keys = [*view.powers, CAPTURE_WIDTH_RATIO, INCIDENT_HEIGHT]
    keys = [k for k in keys if k in outcome.results] or view.leading
    return [table for key in keys if (table := budget_table(view, outcome, key))]


def budget_table(view: CampaignView, outcome: ConditionResults, key: Key) -> Table | None:
    shown = view.quantity(outcome, key)
    if not (shown and outcome.results[key].shares):
        return None
    result = outcome.results[key]
    q, known = result.quantity, [share for share in result.shares if share.u is not None]
    rows: list[tuple[str, ...]] = [
        (
            sentence(s.name),
            s.evaluation,
            percent(s.u, q.value) or "–",
            dof_text(s.dof),
            f"{100 * s.share:.1f} %",
        )
        for s in known
        if s.share >= _LEAST_SHARE
    ]
    if small := [s.share for s in known if s.share < _LEAST_SHARE]:
        rows.append((f"Smaller sources ({len(small)})", "", "", "", f"{100 * sum(small):.1f} %"))
    rows += [(sentence(name), "missing", "–", "–", "–") for name in q.missing]
    sums = (
        ("u_A", q.u_a),
        ("u_B", q.u_b),
        ("u_c", q.u_c),
        ("U95 to first order", result.first_order_u95),
        ("U95 by Monte Carlo", q.u95),
    )
    note = "; ".join(f"{name} {percent(u, q.value) or 'unknown'}" for name, u in sums)
    title = f"Budget of {outcome.name}. {view.name(key)}: {plus_minus(shown)} {shown.unit}".strip()
    return Table(title, SOURCE_HEADINGS, tuple(rows), f"{note}.")


def range_table(view: CampaignView) -> Table:
    """The span of each leading result, where it is greatest, and how well it is known."""
    rows = []
    for key in view.leading:
        found = [(o, q) for o in view.outcomes if (q := view.quantity(o, key))]
        if not found:
            continue
        (_, least), (outcome, most) = (
            pick(found, key=lambda pair: pair[1].value) for pick in (min, max)
        )
        shares = [q.u95 / abs(q.value) for _, q in found if q.u95 and q.value]
        at = [
            f"{view.symbol(k)} {q.value:.3g} {q.unit}"
            for k in view.wave_keys
            if (q := view.quantity(outcome, k))
        ]
        usual = percent(median(shares), 1) if shares else "–"
        rows.append(
            (
                view.label(key),
                plus_minus(least),
                plus_minus(most),
                ", ".join([outcome.name, *at]),
                usual,
            )
        )
    return Table(
        "Main results",
        ("Result", "Least", "Greatest", "Greatest in", "Median U95"),
        tuple(rows),
        lower_bounds(view.outcomes, view.leading).strip(),
    )


def _variant_of(outcomes: Sequence[ConditionResults]) -> dict[ConditionResults, str]:
    return {o: name for name, members in variants(outcomes).items() for o in members}


def _labelled(outcomes: Sequence[ConditionResults]) -> list[tuple[str, ConditionResults]]:
    named = _variant_of(outcomes)
    return [(", ".join(filter(None, (o.name, named[o]))), o) for o in in_order(outcomes)]
