"""What an amendment changes, as text for the terminal and the window."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from app.presentation.summary import summary_rows
from app.presentation.wording import in_window_words
from app.workflows.amend.correction import Proposal
from app.workflows.amend.effects import Effect, Outcome
from config.text import counted
from processing.signals.setup import Amendment

EFFECT_HEADINGS = ("Run", "Result", "Now", "Amended", "Change")

_NONE = "–"
_LEAST_CHANGE = 5e-4


def change_lines(proposals: Sequence[Proposal]) -> list[str]:
    """Say each change once, with the runs that it applies to unless that is all of them."""
    runs: dict[str, list[str]] = {}
    for proposal in proposals:
        for change in proposal.what:
            runs.setdefault(change, []).append(proposal.entry.path.stem)
    return [
        change if len(names) == len(proposals) else f"{change} ({_some(names)})"
        for change, names in runs.items()
    ]


def amendment_words(amendment: Amendment) -> str:
    """Describe an amendment in the window's words. Its reason stays as it was typed."""
    return str(replace(amendment, what=tuple(map(in_window_words, amendment.what))))


def effect_rows(effects: Sequence[Effect]) -> list[tuple[str, ...]]:
    """Return a row for each result that would change, and one for a run in which none would."""
    rows: list[tuple[str, ...]] = []
    for effect in effects:
        before, after = _figures(effect.before), _figures(effect.after)
        changed = []
        for key in after | before:
            old, new = (each.get(key, _Shown("", _NONE)) for each in (before, after))
            share = new.value / old.value - 1 if old.value and new.value else 0.0
            if old.text != new.text:
                size = f"{100 * share:+.1f} %" if abs(share) >= _LEAST_CHANGE else ""
                changed.append((new.title or old.title, old.text, new.text, size))
        name = effect.proposal.entry.path.stem
        rows += [(name, *cells) for cells in changed or [("No figure changes", "", "", "")]]
    return rows


def new_warnings(effects: Sequence[Effect]) -> list[str]:
    """Return the warnings that only the amended runs would have."""

    def warnings(outcome: Outcome) -> Sequence[str]:
        return [outcome] if isinstance(outcome, str) else outcome.warnings

    found = (w for e in effects for w in warnings(e.after) if w not in warnings(e.before))
    return list(dict.fromkeys(found))


class _Shown(NamedTuple):
    title: str
    text: str
    value: float = 0.0


def _figures(outcome: Outcome) -> dict[object, _Shown]:
    """Return the kind of run and its results. An input is known by its place, not by its name."""
    if isinstance(outcome, str):
        return {"kind": _Shown("Analysed as", "no result")}
    run = outcome.runs[0]
    places = {name: place for place, name in enumerate(run.setup.rig.input_names)}
    figures: dict[object, _Shown] = {"kind": _Shown("Analysed as", run.kind)}
    rows = sorted(summary_rows(outcome), key=lambda row: row.key not in outcome.main_keys)
    for key, (title, text, *_) in rows:
        value = outcome.quantities[key].value
        figures[key.quantity, places.get(key.owner, key.owner)] = _Shown(title, text, value)
    return figures


def _some(names: Sequence[str]) -> str:
    return ", ".join(names) if len(names) <= 3 else counted(len(names), "run")
