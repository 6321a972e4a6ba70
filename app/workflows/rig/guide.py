"""Setting up a first rig in a few steps: what to start from, and what each step still lacks."""

from collections.abc import Sequence
from dataclasses import dataclass

from app.workflows.rig.draft import RigDraft
from app.workflows.rig.fields import CHOICE_WORDS
from app.workflows.rig.wiring import wire
from config.errors import InputError
from config.rig.file import Place, preset_text
from config.rig.inputs import INPUT_TYPES
from daq.sources.backends import BACKENDS, card_backend
from daq.sources.cards import Card

CHAMBER = Place("chamber", 0)
_ACQUISITION = Place("acquisition")
_IMPORTS_RIG = 'format_version = 1\n\n[acquisition]\nbackend = "none"\n'


@dataclass(frozen=True)
class SourceOffer:
    """Something that a new campaign can record from."""

    title: str
    backend: str
    first_input: str | None = None


def first_rig() -> str:
    """Return the least rig that gives the power of an oscillating water column.

    It states no dimension, so that none can get into a result without having been typed.
    """
    return preset_text("first-rig")


def source_offers(backend: str, cards: Sequence[Card]) -> list[SourceOffer]:
    """Return each card or module that has inputs, then the simulated tank and imported files."""
    offers = [
        SourceOffer(_title(c), backend, next(iter(c.inputs))) for c in cards if _is_general(c)
    ]
    return offers + [
        SourceOffer(each.title, name) for name, each in BACKENDS.items() if not each.has_cards
    ]


def _is_general(card: Card) -> bool:
    """Return whether a card can read a wave probe, and not only thermometers or encoders."""
    kinds = card.measurements or ("voltage",)
    return bool(card.inputs) and any(
        kind in INPUT_TYPES and not INPUT_TYPES[kind].kinds for kind in kinds
    )


def _title(card: Card) -> str:
    kinds = ", ".join(CHOICE_WORDS.get(kind, kind) for kind in card.measurements) or "voltage"
    pretended = " (simulated by the driver)" if card.simulated else ""
    return f"{card.title}: {len(card.inputs)} inputs, for {kinds}{pretended}"


def wire_to(draft: RigDraft, offer: SourceOffer, cards: Sequence[Card]) -> None:
    """Put the channels on the source's first inputs, as far as those reach."""
    with draft.step():
        places = draft.places("channel")
        wire(draft, places, None, cards)
        first = offer.first_input
        if first is None:  # the simulator reads any input as a voltage
            first, cards = card_backend().usual_input, ()
            for place in places:
                draft.set(place, "measurement", None)
        for count in range(len(places), 0, -1):
            try:
                wire(draft, places[:count], first, cards)
            except InputError:
                continue
            break


def probes(draft: RigDraft) -> list[Place]:
    return [place for place in draft.places("channel") if draft.get(place, "kind") == "elevation"]


def tank_lacks(draft: RigDraft) -> str:
    """Say what a first result still needs of the tank; empty if nothing."""
    if draft.get(Place("tank"), "depth_m") is None:
        return "The wave's power needs [tank] depth_m."
    return ""


def chamber_lacks(draft: RigDraft) -> str:
    """Say what the chamber's power still needs; empty if nothing."""
    chamber = draft.rig().chambers[0]
    if keys := chamber.lacks(chamber.flow):
        return f"No power for chamber '{chamber.name}': it needs {', '.join(keys)}."
    return ""


def finished_rig(draft: RigDraft, with_chamber: bool) -> str:
    """Return the text of the rig that the steps have made."""
    if draft.get(_ACQUISITION, "backend") == "none":
        return _IMPORTS_RIG
    final = RigDraft(draft.text)
    if not with_chamber:
        final.remove([CHAMBER])
    return final.text
