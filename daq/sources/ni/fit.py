"""Checking a rig against the cards. What a card does not tell is left for the driver to judge."""

import re
from collections.abc import Iterator, Sequence

from config.rig import Channel, Rig
from config.text import counted
from daq.sources.cards import Card, Misfit, card_name, card_of
from daq.sources.ni.inputs import NI_INPUTS

_INPUT = re.compile(r"/?[\w-]+/\w+", re.ASCII)


def misfits(rig: Rig, cards: Sequence[Card]) -> list[Misfit]:
    """List all that keeps the rig from being recorded. With no `cards`, check only its form."""
    found = [
        Misfit(text, channel.name)
        for channel in rig.inputs
        if (text := _channel_misfit(channel, rig, cards))
    ]
    return [*found, *_rate_misfits(rig, cards), *_terminal_misfits(rig, cards)]


def _channel_misfit(channel: Channel, rig: Rig, cards: Sequence[Card]) -> str | None:
    name = channel.input
    if name is None:
        return "No input is given: choose one, such as Dev1/ai0"
    if not _INPUT.fullmatch(name):
        return f"'{name}' is not the name of one input: write it like Dev1/ai0, in plain letters"
    card = card_of(name, cards)
    if card is None:
        known = ", ".join(card.title for card in cards)
        absent = f"There is no card {card_name(name)}: plug it in, or use one of {known}"
        return absent if cards else None
    modes = card.modes(name)
    if modes is None and (card.inputs or any(other.chassis == card.name for other in cards)):
        return f"{name} does not exist: the {card.product or 'card'} has {card.input_span}"
    if card.measurements and channel.measurement not in card.measurements:
        return (
            f"{card.title} has no {channel.measurement} inputs: set measurement to "
            f"{card.measurements[0]}, or use another card"
        )
    ranges = card.ranges.get(channel.measurement)
    if ranges and channel.raw_range > ranges[-1]:
        most = f"±{ranges[-1]:g} {channel.raw_unit}"
        return f"{card.title} measures up to {most}: lower {channel.input_type.range_key}"
    return NI_INPUTS[channel.measurement].misfit(channel, rig, card)


def _rate_misfits(rig: Rig, cards: Sequence[Card]) -> Iterator[Misfit]:
    for card in cards:
        count = sum(card_of(channel.input, cards) is card for channel in rig.inputs)
        most_hz = card.most_rate_hz(count) if count else None
        if most_hz and rig.acquisition.rate_hz > most_hz * (1 + 1e-9):
            yield Misfit(
                f"{card.title} samples {counted(count, 'channel')} at up to "
                f"{int(most_hz):,} Hz: lower rate_hz, or record fewer channels"
            )


def _terminal_misfits(rig: Rig, cards: Sequence[Card]) -> Iterator[Misfit]:
    line, trigger = rig.acquisition.clock_line, rig.acquisition.trigger_input
    if line and not re.fullmatch(r"\w+", line, re.ASCII):
        yield Misfit(f"'{line}' is not the name of a line: write clock_line like PFI4")
    if trigger is None or rig.acquisition.start != "trigger":
        return
    card = card_of(trigger, cards)
    known = [name for each in ([card] if card else cards) for name in each.triggers]
    if not _INPUT.fullmatch(trigger):
        yield Misfit(f"'{trigger}' is not a terminal: write trigger_input like /Dev1/PFI0")
    elif known and f"/{trigger.strip('/')}".lower() not in map(str.lower, known):
        yield Misfit(f"{trigger} takes no trigger: set trigger_input to one such as {known[0]}")
    elif line and trigger.lower().endswith(f"/{line.lower()}"):
        yield Misfit(f"{line} cannot carry both the clock and the trigger: move one of them")
