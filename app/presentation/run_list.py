"""The campaign's runs as rows of text, to be sorted and searched."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from app.presentation.figures import result_text
from app.presentation.wording import in_run_words, in_window_words
from app.workflows.campaign.run_log import LogLine
from app.workflows.plan.review import wave_words
from config.errors import InputError
from daq.runs.header import Condition

HEADINGS = (
    "On show",
    "Run",
    "Started",
    "Target",
    "Model",
    "Condition",
    "Length",
    "Main result",
    "Value ± U95",
    "Flags",
    "Notes",
    "Off target",
)
ON_SHOW, RUN, STARTED, TARGET, MODEL, CONDITION, LENGTH = range(7)
RESULT, VALUE, FLAGS, NOTES, OFF_TARGET = range(7, len(HEADINGS))
WAITING = "…"  # stands for a figure that is being worked out
_USERS_OWN = ("At ", "Note", "Rejected", "Restored")  # how the notes that a person typed begin
_WHEN = re.compile(r" \d{4}-\d\d-\d\d \d\d:\d\d[-+]\d\d:\d\d")  # it would fill a narrow cell
_HARMLESS = ("edited", "simulated", "warnings")
# These words are searched for together with the next one, as in "model out" and "T 1.8".
_TERMS = re.compile(r"\b(?:model|not|no|hs?|tp?) \S+|\S+")


@dataclass(frozen=True)
class RunRow:
    line: LogLine
    on_show: str = ""  # that the run is being recorded or replayed, or was the last recorded

    @cached_property
    def cells(self) -> tuple[str, ...]:
        line, condition, figure = self.line, self.line.condition, self.line.figure
        value = "" if line.rig is None else "–" if figure else WAITING
        if figure and figure.key and figure.quantity and line.rig:
            value = result_text(figure.key, figure.quantity, line.rig)
        return (
            self.on_show,
            line.path.stem,
            f"{line.started:%Y-%m-%d %H:%M}" if line.started else "",
            target_words(condition) if condition else "",
            ("in" if condition.with_model else "out") if condition else "",
            condition_words(condition) if condition else "",
            "" if line.seconds is None else _length(line.seconds),
            figure.title if figure else "",
            value,
            ", ".join(line.flags),
            " | ".join(_WHEN.sub("", remark) for remark in self._remarks),
            ", ".join(f"{each.symbol} {100 * each.off:+z.1f} %" for each in line.comparisons),
        )

    @property
    def doubtful(self) -> bool:
        """Whether any flag casts doubt on the run."""
        return any(flag not in _HARMLESS for flag in self.line.flags)

    @property
    def details(self) -> str:
        """All that is behind the run's flags, and its notes, a sentence to a line."""
        line, figure = self.line, self.line.figure
        facts = [line.path.name, line.state, line.operator and f"operator {line.operator}"]
        told = [", ".join(filter(None, facts)), *self._remarks]
        told += [f"Alarm. {in_window_words(alarm)}" for alarm in line.alarms]
        if figure:
            told += map(in_run_words, filter(None, [figure.problem, *line.warnings]))
            if figure.quantity and figure.quantity.missing:
                told.append(f"This run's ± leaves out: {'; '.join(figure.quantity.missing)}.")
        return "\n".join(filter(None, told))

    def matches(self, search: str) -> bool:
        """Return whether each word of `search` is somewhere in the row, whatever its case."""
        terms = _TERMS.findall(" ".join(search.casefold().split()))
        return all(t in self._text or t.replace(",", ".") in self._text for t in terms)

    def rank(self, column: int) -> Any:
        """Return what the row is sorted by in a column; None where it has nothing there."""
        line, text = self.line, self.cells[column]
        if column == VALUE:
            # Only like is ranked with like: a power never stands between two wave heights.
            quantity = line.figure.quantity if line.figure else None
            return quantity and (quantity.unit, quantity.value)
        if not text:
            return None
        if column == STARTED:
            return line.started
        if column == LENGTH:
            return line.seconds
        if column == OFF_TARGET:
            return max(abs(each.off) for each in line.comparisons)
        if column == TARGET and line.condition:
            return _target_rank(line.condition), _natural(text)
        return (self.doubtful, _natural(text)) if column == FLAGS else _natural(text)

    @property
    def _remarks(self) -> list[str]:
        """The run's notes, and the reason for its state unless a note already gives it."""
        line = self.line
        told = not line.reason or any(note.endswith(line.reason) for note in line.notes)
        reason = line.reason.replace(str(line.path), line.path.name)
        reason = reason if line.state == "rejected" else in_window_words(reason)
        notes = (n if n.startswith(_USERS_OWN) else in_window_words(n) for n in line.notes)
        return [*([] if told else [reason]), *notes]

    @cached_property
    def _text(self) -> str:
        line, condition = self.line, self.line.condition
        more = [line.state, line.operator, *line.alarms]
        if condition:
            more += [condition.wave or "", f"model {self.cells[MODEL]}"]
            more += [f"{name}={level}" for name, level in condition.factors.items()]
        return "\n".join([*self.cells, *more]).casefold()


def sorted_rows(rows: Iterable[RunRow], column: int, descending: bool) -> list[RunRow]:
    """Sort by a column. Rows that have nothing in it come last, and equal ones keep their order."""
    ranked = [(row.rank(column), row) for row in rows]
    filled = [pair for pair in ranked if pair[0] is not None]
    filled.sort(key=lambda pair: pair[0], reverse=descending)
    return [row for _, row in filled] + [row for rank, row in ranked if rank is None]


def target_words(condition: Condition) -> str:
    """Describe a run's target, as in `H 60 mm, T 1.8 s`. It is empty if the run has none."""
    try:
        target = condition.target
    except InputError:
        return condition.wave or ""
    return wave_words(target) if target else ""


def condition_words(condition: Condition) -> str:
    """Return the condition's name in the plan, and its factors."""
    factors = (f"{name} {level}" for name, level in condition.factors.items())
    return ", ".join(filter(None, [condition.name, *factors]))


def _length(seconds: float) -> str:
    return f"{seconds:.0f} s" if seconds < 3600 else f"{seconds / 3600:.1f} h"


def _target_rank(condition: Condition) -> list[tuple[bool, float, float]]:
    """Rank regular waves before seas, and each by height and then period, whatever their units."""
    try:
        systems = target.systems if (target := condition.target) else ()
    except InputError:
        return []
    return [(each.shape != "regular", each.height_m, each.period_s) for each in systems]


def _natural(text: str) -> list[str | float]:
    """Split a text into words and numbers, so that `run 9` comes before `run 10`."""
    parts = re.split(r"([0-9]+(?:\.[0-9]+)?)", text.casefold())
    return [float(part) if place % 2 else part for place, part in enumerate(parts)]
