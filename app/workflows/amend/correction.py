"""A correction that is asked for, and the amendment that it makes of each run."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

from app.workflows.amend.rigs import (
    CARD_KEYS,
    Settings,
    agree_on,
    parse_setting,
    setting_changes,
    settings_between,
    settings_for,
    with_amended,
)
from app.workflows.amend.zeros import ZeroSource, find_zero
from app.workflows.plan.progress import identity
from app.workflows.preparing import with_consequences
from app.workflows.runs.amended import amended
from app.workflows.runs.amending import changes_between, save_amendment, selection_changes, undone
from app.workflows.runs.run_list import RunEntry
from config.errors import InputError
from config.plan import is_setting
from config.rig import parse_rig
from config.text import read_text
from config.wave import RunKindName, parse_wave
from daq.campaign import Campaign
from daq.campaign.attachments import with_attached_channels
from daq.campaign.choices import Choices, load_choices
from daq.runs.header import Condition, RunHeader

Automatic = Literal["automatic"]
AUTOMATIC: Automatic = "automatic"


@dataclass(frozen=True)
class Correction:
    """What to change. None leaves a thing as it is, and empty text removes it."""

    wave: str | None = None
    with_model: bool | None = None
    factors: Mapping[str, str] = field(default_factory=dict)
    rig: Path | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)  # applied after `rig`
    zero: ZeroSource | None = None
    kind: RunKindName | Automatic | None = None
    window_s: tuple[float, float] | Automatic | None = None


@dataclass(frozen=True)
class Proposal:
    """One run's choices as they would be. `what` is empty if nothing would change."""

    entry: RunEntry
    after: Choices
    what: tuple[str, ...]


def propose(entries: Sequence[RunEntry], correction: Correction) -> list[Proposal]:
    """Work out each run's amendment. Raise InputError if the correction does not suit them all."""
    proposals = []
    for entry in once_each(entries):
        try:
            proposals.append(_propose(entry, correction))
        except InputError as error:
            named = len(entries) > 1 and entry.path.name not in str(error)
            raise InputError(f"{entry.path.name}: {error}" if named else str(error)) from error
    return proposals


def propose_undoing(entries: Sequence[RunEntry]) -> list[Proposal]:
    """Return each run's choices without its last amendment."""
    return [
        Proposal(
            entry, after, tuple(f"undo: {change}" for change in entry.choices.amendments[-1].what)
        )
        for entry in once_each(entries)
        if (after := undone(entry.path)) and entry.choices
    ]


def left_behind(
    entries: Sequence[RunEntry], old_text: str, new_text: str
) -> tuple[Settings, list[RunEntry]]:
    """Return what a change of the campaign's rig means for results, and the runs that lack it."""
    settings = {
        dotted: value
        for dotted, value in settings_between(old_text, new_text).items()
        if not dotted.startswith("alarms.") and dotted.rpartition(".")[2] not in CARD_KEYS
    }
    simulated = parse_rig(new_text).acquisition.backend == "simulated"
    headers = [(entry, entry.run.header) for entry in entries if entry.run and not entry.copy_of]
    return settings, [
        entry
        for entry, header in headers
        if settings and not header.imported_from and header.source.simulated == simulated
        if agree_on(header.rig_text, old_text, settings)
    ]


def carried_over(campaign: Campaign, entry: RunEntry, old_text: str, new_text: str) -> str | None:
    """Return the campaign's rig with a run's correction, if it has the run's old values."""
    with suppress(InputError):
        text, settings = campaign.rig_text(), settings_between(old_text, new_text)
        header = entry.run.header if entry.run else None
        if settings and header and not header.imported_from and agree_on(text, old_text, settings):
            return with_amended(text, settings)
    return None


def once_each(entries: Sequence[RunEntry]) -> list[RunEntry]:
    """Return one of the files that share their choices. Raise InputError if any is unreadable."""
    if problem := next((entry.problem for entry in entries if entry.problem), ""):
        raise InputError(problem)
    ordered = sorted(entries, key=lambda entry: not entry.copy_of)
    kept = {(e.path.resolve().parent, e.run.identity): e for e in ordered if e.run}.values()
    return [entry for entry in entries if any(entry is each for each in kept)]


def save_proposals(proposals: Sequence[Proposal], why: str, who: str = "") -> int:
    """Save the amendments that change something, and return how many those are."""
    wanted = [proposal for proposal in proposals if proposal.what]
    for proposal in wanted:
        if load_choices(proposal.entry.path) != proposal.entry.choices:
            raise InputError(f"{proposal.entry.path.name} was changed meanwhile. Amend it again.")
    for proposal in wanted:
        save_amendment(proposal.entry.path, proposal.after, proposal.what, why, who)
    return len(wanted)


def _propose(entry: RunEntry, correction: Correction) -> Proposal:
    assert entry.run and entry.choices and entry.recorded  # noqa: PT018
    header, after, what = entry.run.header, entry.choices, []
    given = {k: parse_setting(k, v) for k, v in correction.factors.items() if is_setting(k) and v}
    steps = [with_consequences(header.rig, {**given, **correction.settings})]
    if correction.rig:
        given_rig = with_attached_channels(read_text(correction.rig), after.attachments)
        steps.insert(0, settings_for(header, given_rig, str(correction.rig)))
    text, factors = header.rig_text, {**header.condition.factors, **correction.factors}
    for settings in filter(None, steps):
        what += setting_changes(text, settings)
        text = with_amended(text, settings)
        # A plan's setting is both a value in the rig and a factor.
        factors |= {key: _level(value) for key, value in settings.items() if key in factors}
    if what:
        after = replace(after, rig_text=text, settings={})

    condition = _condition(header.condition, correction, factors)
    if changes := changes_between(_words(header.condition), _words(condition)):
        after, what = replace(after, condition=condition), what + changes

    selection = after.selection
    for key, value in {"kind": correction.kind, "window_s": correction.window_s}.items():
        chosen: dict[str, Any] = {key: None if value == AUTOMATIC else value}
        selection = replace(selection, **chosen) if value else selection
    if selection.window_s and selection.window_s[0] >= entry.run.seconds:
        raise InputError(f"The window starts after the run's {entry.run.seconds:g} s. Move it.")
    what += selection_changes(after.selection, selection)
    after = replace(after, selection=selection)

    if source := correction.zero:
        after = _with_zero(entry.path, entry.recorded, after, source)
        origin = source.name if isinstance(source, Path) else "{:g}-{:g} s".format(*source)
        what += [f"zero taken from {origin}"] if after.zero != entry.choices.zero else []
    return Proposal(entry, after, tuple(what))


def _condition(old: Condition, correction: Correction, factors: Mapping[str, str]) -> Condition:
    wave = old.wave if correction.wave is None else correction.wave.strip()
    new = Condition(
        wave if wave == old.wave else str(parse_wave(wave)) if wave else None,
        old.with_model if correction.with_model is None else correction.with_model,
        {name.strip(): level.strip() for name, level in factors.items() if level.strip()},
    )
    # The plan's name was for what the run was thought to be.
    return old if identity(new) == identity(old) else new


def _words(condition: Condition) -> dict[str, str]:
    factors = {f"factor {name}": level for name, level in condition.factors.items()}
    model = "in" if condition.with_model else "out"
    return {"target": condition.wave or "", "model": model, **factors}


def _level(value: Any) -> str:
    return (
        "" if value is None else f"{value:.10g}" if isinstance(value, int | float) else str(value)
    )


def _with_zero(path: Path, recorded: RunHeader, choices: Choices, source: ZeroSource) -> Choices:
    header = amended(recorded, choices)
    zero, old = find_zero(path, header, source), header.zero
    if old:  # a channel that the other record lacks keeps its zero
        zero = replace(zero, readings=old.readings | zero.readings, noise=old.noise | zero.noise)
    names = dict(zip(header.rig.input_names, recorded.rig.input_names, strict=True))
    return replace(choices, zero=zero.renamed(names))
