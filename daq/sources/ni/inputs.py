"""What NI-DAQmx needs for each type of input: how its channel is made, and whether it fits."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from config.rig import Channel, Rig
from config.rig.channel import Terminal
from daq.sources.cards import Card

# Our terminal modes, with nidaqmx's names for them.
TERMINALS: dict[Terminal, str] = {
    "rse": "RSE",
    "nrse": "NRSE",
    "differential": "DIFF",
    "pseudo-differential": "PSEUDO_DIFF",
}


@dataclass(frozen=True)
class NiInput:
    """The driver's side of one of `config.rig.inputs.INPUT_TYPES`."""

    # Adds the channel to a task's `ai_channels`, at the named input, and returns the driver's own.
    add: Callable[[Any, str, Channel], Any]
    # Gives the cause and fix if the card cannot take the channel. Its range is checked already.
    misfit: Callable[[Channel, Rig, Card], str | None] = lambda channel, rig, card: None
    delta_sigma: bool = False  # every card that measures it has a delta-sigma converter


def _add_voltage(channels: Any, name: str, channel: Channel) -> Any:
    from nidaqmx.constants import TerminalConfiguration

    return channels.add_ai_voltage_chan(
        name,
        terminal_config=TerminalConfiguration[TERMINALS[channel.terminal]],
        min_val=-channel.range_v,
        max_val=channel.range_v,
    )


def _voltage_misfit(channel: Channel, rig: Rig, card: Card) -> str | None:
    name = channel.input or ""
    modes = card.modes(name)
    if modes and channel.terminal not in modes:
        return f"{name} has no {channel.terminal} mode: set terminal to {' or '.join(modes)}"
    # On a card that can also be single-ended, differential input n takes the pin of n + 8.
    number = re.search(r"/ai(\d+)$", name, re.IGNORECASE)
    if channel.terminal != "differential" or not number:
        return None
    partner = f"{card.name}/ai{int(number[1]) + 8}"
    modes = card.modes(partner)
    for other in rig.inputs if modes and "differential" not in modes else ():
        if (other.input or "").strip("/").lower() == partner.lower():
            return (
                f"A differential {name} takes {partner} as its negative side: move "
                f"channel '{other.name}' to another input"
            )
    return None


def _add_bridge(channels: Any, name: str, channel: Channel) -> Any:
    from nidaqmx.constants import BridgeConfiguration, BridgeUnits

    return channels.add_ai_bridge_chan(
        name,
        units=BridgeUnits.MILLIVOLTS_PER_VOLT,
        bridge_config=BridgeConfiguration[f"{channel.bridge.upper()}_BRIDGE"],
        voltage_excit_val=channel.excitation_v,
        nominal_bridge_resistance=channel.resistance_ohm,
        min_val=-channel.range_mv_v,
        max_val=channel.range_mv_v,
    )


NI_INPUTS = {
    "voltage": NiInput(_add_voltage, _voltage_misfit),
    "bridge": NiInput(_add_bridge, delta_sigma=True),
}
