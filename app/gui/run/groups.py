"""Which channels share a strip chart."""

from dataclasses import dataclass

from processing.setup import Setup

_MOST_GROUPS = 7
# Motion smaller than this (in SI) is drawn small.
_LEAST_SPANS = {"elevation": 0.004, "pressure": 20.0, "force": 2.0, "moment": 1.0}


@dataclass(frozen=True)
class Group:
    title: str
    unit: str
    size: float  # of the unit, in SI
    least_span: float  # in the unit
    columns: list[int]


def channel_unit(setup: Setup, name: str) -> tuple[str, float]:
    """The unit in which a channel is shown, and its size in the channel's values."""
    channel = setup.rig.channel(name)
    if setup.scaled(name):
        return channel.shown_unit, channel.to_si
    return "V/V" if channel.measurement == "bridge" else "V", 1.0


def channel_groups(setup: Setup) -> list[Group]:
    """By kind, with chamber probes apart from those in the open tank."""
    inside = {name for chamber in setup.rig.chambers for name in chamber.level}
    groups: dict[tuple[str, str], Group] = {}
    for column, channel in enumerate(setup.rig.channels):
        unit, size = channel_unit(setup, channel.name)
        least = _LEAST_SPANS.get(channel.kind, 0.0) / size
        title = {"elevation": "Waves", "other": "Value"}.get(channel.kind, channel.kind.title())
        if not setup.scaled(channel.name):
            title, least = "Raw", 0.0
        elif channel.name in inside:
            title = "Chamber"
        key = (title, channel.si_unit if setup.scaled(channel.name) else unit)
        if key not in groups and len(groups) >= _MOST_GROUPS - 1:
            key, title, unit, size, least = ("", ""), "Others", "SI", 1.0, 0.0
        groups.setdefault(key, Group(title, unit, size, least, [])).columns.append(column)
    return list(groups.values())
