"""The table of a comparison, and what must be said with it."""

from string import ascii_uppercase

from app.presentation.chart import Table, axis_label
from app.presentation.figures import from_origin, plus_minus, result_origin, result_unit
from app.presentation.repeats import short_name
from app.presentation.run_list import condition_words, target_words
from app.presentation.summary import summary_rows
from app.presentation.wording import in_window_words
from app.workflows.runs.comparing import Side, SideBySide
from app.workflows.runs.repeats import tested
from config.text import counted
from processing.analysis.kinds import KINDS, headline
from processing.results.run import Key
from processing.uncertainty.difference import Exceeds

ANSWERS: dict[Exceeds, str] = {
    "no": "cannot tell",
    "yes": "YES",
    "partly": "yes, so far",
    "unrepeated": "yes, in these runs",
    "unknown": "not known",
}
_MOST_NAMED = 4  # of a condition's runs, in a heading


def side_names(compared: SideBySide) -> list[str]:
    """Return what each side is called in a heading or a legend, such as `B: 0007, 0008`."""
    names = []
    for letter, side in zip(ascii_uppercase, compared.sides, strict=False):
        runs = side.assessment.repeats.names
        listed = ", ".join(map(short_name, runs[:_MOST_NAMED]))
        listed += "…" if len(runs) > _MOST_NAMED else ""
        names.append(f"{letter}: {listed if compared.by_condition else runs[0]}")
    return names


def side_words(side: Side) -> str:
    """Return a side's target, or else its kind of run."""
    condition = tested(side.chosen).header.condition
    return target_words(condition) or KINDS[side.assessment.runs[-1].kind].title


def comparison_table(compared: SideBySide) -> Table:
    """Return a row for each result, the main ones first, with each side's difference from A."""
    sides, names = compared.sides, side_names(compared)
    headings = ["Result"]
    for side, name in zip(sides, names, strict=True):
        target = tested(side.chosen).header.condition.wave and compared.froude
        headings += [f"{name}\n{'Tank: ' if target else ''}{side_words(side)}\n{_state(side)}"]
    for name in names[1:]:
        headings += [f"{name[0]} − A\n± U95", f"Does {name[0]}\ndiffer from A?"]
    leading = [(side, key) for side in sides for key in headline(side.assessment.runs[-1])]
    others = [(side, row.key) for side in sides for row in summary_rows(side.assessment)]
    found = dict.fromkeys(filter(None, (_named(side, key) for side, key in leading + others)))
    return Table("Comparison", headings, [_row(compared, *each) for each in found])


def remarks(compared: SideBySide) -> list[str]:
    """Return what sets the sides apart, and then what the differences' intervals assume."""
    told = [in_window_words(text) for text in compared.left_out]
    told += [compared.froude.statement] if compared.froude else []
    if len(compared.sides) < 2:
        if compared.sides and compared.by_condition and not compared.left_out:
            return [
                "These runs are all of one condition. Choose “Each run” to compare them.",
                *told,
            ]
        return [*told, "Select two runs or more in the list to compare them."]
    first = compared.sides[0].assessment.runs[-1]
    for letter, side in zip(ascii_uppercase[1:], compared.sides[1:], strict=False):
        run = side.assessment.runs[-1]
        if run.kind != first.kind:
            told.append(
                f"{letter} is another kind of run than A ({KINDS[run.kind].title.lower()}, not "
                f"{KINDS[first.kind].title.lower()}). Only results of one meaning are subtracted."
            )
        if set(run.setup.rig.names) != set(first.setup.rig.names):
            told.append(f"{letter} has other channels than A. Results are matched by their names.")
        if side.settings:
            told.append(in_window_words(f"In {letter}, against A, {'; '.join(side.settings)}."))
    for letter, side in zip(ascii_uppercase, compared.sides, strict=False):
        if unsteady := _unsteady(side):
            told.append(f"{letter} is not steady in {', '.join(unsteady)}, so doubt its figures.")
    differences = [each for side in compared.sides for each in side.differences.values()]
    if any(each.exceeds == "no" for each in differences):
        told.append(
            "“Cannot tell”: the difference lies within its ±. That does not make the two equal: "
            "they may differ by anything in that interval. With few repeats it is wide."
        )
    if any(each.exceeds == "unrepeated" for each in differences):
        advice = "Record repeats." if compared.by_condition else "Compare their conditions."
        told.append(
            "“Yes, in these runs”: they differ by more than what is known of the ±. One run cannot "
            f"show how much of that would come again, which matters if it is small. {advice}"
        )
    if any(each.quantity.missing for each in differences):
        told.append(
            "≥ marks a ± that leaves out a source of unknown size. “Yes, so far” is larger than "
            "such a ±, and may not be once that source is known."
        )
    shared = dict.fromkeys(title for each in differences for title in each.shared)
    cancelled = (
        f"Only errors that are surely the same on both sides cancel: {', '.join(shared)}."
        if shared
        else "The sides share no error for sure, so none is taken to cancel."
    )
    chance = (
        "Every ± is at 95\N{NO-BREAK SPACE}%: one difference in twenty may exceed it by chance."
    )
    told += [chance, cancelled]
    return told


def _state(side: Side) -> str:
    condition, runs = tested(side.chosen).header.condition, side.assessment.runs
    parts = (
        "model in" if condition.with_model else "model out",
        counted(len(runs), "run") if len(runs) > 1 else "",
        condition_words(condition),
        "rejected" if side.chosen.rejected else "",
    )
    return ", ".join(filter(None, parts))


def _unsteady(side: Side) -> list[str]:
    repeats = side.assessment.repeats
    return [name for name, run in zip(repeats.names, repeats.runs, strict=True) if not run.steady]


def _named(side: Side, key: Key) -> tuple[Key, str, str] | None:
    """Return a result's key, title and unit. One key is H in regular waves, and Hm0 in a sea."""
    quantity = side.assessment.quantities.get(key)
    return (key, side.assessment.title(key), quantity.unit) if quantity else None


def _row(compared: SideBySide, key: Key, title: str, si_unit: str) -> list[str]:
    sides = compared.sides
    having = [side for side in sides if _named(side, key) == (key, title, si_unit)]
    rig = having[0].assessment.runs[-1].setup.rig
    largest = max((s.assessment.quantities[key] for s in having), key=lambda q: abs(q.value))
    unit = result_unit(key, largest, rig, compared.froude)
    cells = [axis_label(title, unit.name)]
    for side in sides:
        quantity = side.assessment.quantities[key] if any(side is s for s in having) else None
        cells.append(plus_minus(quantity and from_origin(key, quantity, rig), unit.size))
    for side in sides[1:]:
        if having[0] is not sides[0] or (found := side.differences.get(key)) is None:
            cells += ["–", ""]
            continue
        gap, base = found.quantity, sides[0].assessment.quantities[key]
        text = f"{'+' if gap.value > 0 else ''}{plus_minus(gap, unit.size)}"
        # A share of a temperature, or of what cannot be told from zero, would mean nothing.
        if base.value > 3 * (base.u95 or 0) and not result_origin(key, rig):
            share = 100 * gap.value / base.value
            text += f" ({share:+z.{1 if abs(share) < 10 else 0}f} %)"
        cells += [text, ANSWERS[found.exceeds]]
    return cells
