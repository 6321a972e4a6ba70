"""Fitting a draft's channels to the cards that were found."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from app.workflows.rig.draft import RigDraft
from app.workflows.rig.fields import CHANNEL_SECTIONS, fields_at
from config.channel_kinds import CHANNEL_KINDS
from config.errors import InputError
from config.rig.file import Place
from config.rig.inputs import INPUT_KEYS, INPUT_TYPES, InputType
from config.rig.sharing import shared_sensors
from daq.sources.backends import BACKENDS, card_backend
from daq.sources.cards import Card, card_of

_ACQUISITION = Place("acquisition")


@dataclass(frozen=True)
class Remark:
    text: str
    blocks: bool = False  # the draft cannot be saved
    channel: str | None = None


def backend_name(draft: RigDraft) -> str:
    """Return the name of the backend that the draft records from."""
    return str(draft.get(_ACQUISITION, "backend"))


def input_type_at(draft: RigDraft, place: Place) -> InputType:
    """Return the type of input of one of the draft's channels."""
    return INPUT_TYPES[draft.get(place, "measurement")]


def review(draft: RigDraft, cards: Sequence[Card]) -> list[Remark]:
    """List the draft's problems. A misfit does not block saving: the cards may be elsewhere."""
    try:
        rig = draft.rig()
    except InputError as error:
        named = [name for name in draft.names() if f"channel '{name}'" in str(error)]
        return [Remark(re.sub(r"^rig\.toml[,:] ", "", str(error)), True, *named[:1])]
    found = BACKENDS[rig.acquisition.backend].misfits(rig, cards)
    remarks = [
        Remark(f"Does not fit the cards. {_subject(m.channel)}: {m.text}.", False, m.channel)
        for m in found
    ]
    return remarks + [Remark(each.warning, False, each.channel) for each in shared_sensors(rig)]


def _subject(channel: str | None) -> str:
    return f"The channel '{channel}'" if channel else "Acquisition"


def applies(draft: RigDraft, place: Place, key: str) -> bool:
    """Return whether a key has any meaning, given the values of the other keys."""
    if place.section != "channel":
        return not key.startswith("in_situ")  # written by the fit
    input_type, kind = input_type_at(draft, place), draft.get(place, "kind")
    holds_level = not input_type.incremental and "corner_hz" not in input_type.keys
    needed = {
        "sensitivity": input_type.takes_sensitivity and not draft.get(place, "pulses_per_rev"),
        "pulses_per_rev": input_type.incremental and kind == "angle",
        "absolute": holds_level and kind != "temperature",
        "pretension": holds_level and kind == "force" and not draft.get(place, "absolute"),
    }
    if key in needed:  # one that is set stays in view, so that it can be emptied
        return needed[key] or bool(draft.get(place, key))
    return key in input_type.keys if key in INPUT_KEYS else key != "column"


def place_of(draft: RigDraft, section: str, key: str, name: str = "") -> Place | None:
    """Return the table in which to enter a key: the named one, or else the first that lacks it."""
    places = draft.places(section)
    if section == "tolerances":
        named = Place(section, within=tuple(name.split(".", 1)) if name else ())
        return named if named in places else next(p for p in places if key in fields_at(p))
    if places and places[0].index is None:
        return places[0]
    derived = draft.places("attached") + draft.places("computed") if section == "channel" else []
    named_places = [p for p in places + derived if draft.get(p, "name") == name]
    lacking = [p for p in places if key and applies(draft, p, key) and not draft.get(p, key)]
    if key in ("x_m", "y_m"):  # only a wave probe's position is ever needed
        lacking = [p for p in lacking if draft.get(p, "kind") == "elevation"]
    return next(iter(named_places + lacking + places), None)


def suggestions(
    draft: RigDraft, place: Place, key: str, cards: Sequence[Card]
) -> Sequence[Any] | None:
    """Return the values to offer for a key. None leaves that to the rig's model."""
    if place == _ACQUISITION:
        triggers = [name for card in cards for name in card.triggers]
        lines = list(dict.fromkeys(name.rpartition("/")[2] for name in triggers))
        taken = [str(draft.get(each, "input")).lower() for each in draft.places("channel")]
        edges = [name for c in cards if c.counts_on_clock is not False for name in c.triggers]
        edges += [n for c in cards for n in c.inputs if n.lower() not in taken and _is_volts(c, n)]
        return {
            "trigger_input": edges,
            "clock_line": lines,
            "run_output": [line for card in cards for line in card.outputs or ()],
            "run_output_echo": edges,
        }.get(key)
    if place.section != "channel" and (place.section not in CHANNEL_SECTIONS or key != "unit"):
        return None
    kind, name = CHANNEL_KINDS.get(draft.get(place, "kind")), draft.get(place, "input")
    card, input_type = card_of(name, cards) or Card(""), input_type_at(draft, place)
    offers: dict[str, Sequence[Any] | None] = {
        "input": [n for c in cards for n in (c.counters if input_type.incremental else c.inputs)],
        "unit": [kind.si_unit, *kind.offered_units] if kind and kind.units else [],
        "terminal": card.modes(name or "") or None,
    }
    ranges = card.ranges.get(draft.get(place, "measurement"))
    if ranges and key == input_type.range_key and not input_type.reads_value:
        return ranges[::-1]
    # Of several channels that are edited together, the first may not have this key.
    usual = (each.keys.get(key) for each in (input_type, *INPUT_TYPES.values()))
    return next(filter(None, usual), None) or offers.get(key)


def _is_volts(card: Card, name: str) -> bool:
    return "voltage" in (card.measures(name) or ("voltage",))


def wire(
    draft: RigDraft, places: Sequence[Place], first: str | None, cards: Sequence[Card]
) -> None:
    """Connect channels to input `first` and those after it, with settings that their card has."""
    with draft.step():
        if first is None:
            for place in places:
                draft.set(place, "input", None)
            return
        others = [place for place in draft.places("channel") if place not in places]
        holders = {str(draft.get(place, "input")).lower(): place for place in others}
        if holder := holders.get(first.lower()):  # two cables change places
            if len(places) > 1:
                raise InputError(f"{first} is taken by '{draft.get(holder, 'name')}'.")
            _connect(draft, holder, draft.get(places[0], "input"), cards)
        name: str | None = first
        for place in places:
            if name is None:
                raise InputError(f"There are not {len(places)} free inputs from {first} on.")
            _connect(draft, place, name, cards)
            name = _next_free(name, list(holders), cards)


def add_channel(draft: RigDraft, like: Place | None, cards: Sequence[Card]) -> Place:
    """Add a channel like another, on the next free input, and return its place."""
    keys = ("kind", "unit", "measurement", *INPUT_KEYS)
    values = {k: draft.get(like, k) for k in keys} if like else {"kind": "elevation", "unit": "mm"}
    taken = [str(draft.get(place, "input")).lower() for place in draft.places("channel")]
    stem = re.sub(r"\d+$", "", draft.get(like, "name")) if like else "wp"
    after = draft.get(like, "input") if like else None
    usual = card_backend(backend_name(draft)).usual_input
    offered = [name for card in cards for name in card.inputs] or [usual]
    name = after and _next_free(after, taken, cards)
    if values.get("measurement") == "encoder":
        name, offered = None, [name for card in cards for name in card.counters]
    name = name or next((name for name in offered if name.lower() not in taken), None)
    with draft.step():
        place = draft.add("channel", stem)
        for key, value in values.items():
            draft.set(place, key, value)
        _connect(draft, place, name, cards)
    return place


def _next_free(after: str, taken: Sequence[str], cards: Sequence[Card]) -> str | None:
    """Return the next free input on this card, or on the next like module of its chassis."""
    card, number = card_of(after, cards), re.search(r"\d+$", after)
    if card and card.inputs:
        alike = (c for c in cards if (c.owner, c.measurements) == (card.owner, card.measurements))
        names = [name for each in alike for name in each.inputs]
        lowered = [name.lower() for name in names]
        names = names[lowered.index(after.lower()) + 1 :] if after.lower() in lowered else []
    elif number:
        stem, start = after[: number.start()], int(number[0]) + 1
        names = [f"{stem}{n}" for n in range(start, start + len(taken) + 1)]
    else:
        names = []
    return next((name for name in names if name.lower() not in taken), None)


def _connect(draft: RigDraft, place: Place, name: str | None, cards: Sequence[Card]) -> None:
    draft.set(place, "input", name)
    card = card_of(name, cards)
    if name is None or card is None:
        return
    # A loop can be read as the voltage across a resistor.
    measured = (
        "voltage" if draft.get(place, "loop_resistor_ohm") else draft.get(place, "measurement")
    )
    if name in card.counters:
        draft.set(place, "measurement", "encoder")
        return
    if (offered := card.measures(name)) and measured not in offered:
        draft.set(place, "measurement", offered[0])
    modes = card.modes(name)
    # Where there is a choice, the mode says how the sensor is wired, and is the operator's.
    keys = input_type_at(draft, place).keys
    if "terminal" in keys and modes and len(modes) == 1:
        draft.set(place, "terminal", modes[0])
    if "range_v" in keys and card.ranges_v and draft.get(place, "range_v") > card.ranges_v[-1]:
        draft.set(place, "range_v", card.ranges_v[-1])
