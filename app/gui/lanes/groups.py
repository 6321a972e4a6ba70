"""Which channels share a strip chart."""

from collections.abc import Collection
from dataclasses import dataclass

from app.presentation.channel_units import signal_unit
from app.presentation.chart import axis_label
from app.presentation.figures import shown_unit
from app.workflows.charts.layout import OwnGroup, ViewLayout
from config.rig import Channel
from processing.physics.froude import Froude
from processing.signals.setup import Setup

_MOST_GROUPS = 7
_USUAL_SIZE = 100.0  # a model's typical pressure or load in SI, to choose a full-scale unit


@dataclass(frozen=True)
class ChannelGroup:
    title: str
    unit: str
    size: float  # of the unit, in SI
    least_span: float  # in the unit
    columns: list[int]
    offset: float = 0.0  # the value in SI at which the unit reads 0

    @property
    def label(self) -> str:
        return axis_label(self.title, self.unit)


def full_scale_unit(si_unit: str, froude: Froude) -> tuple[str, float] | None:
    """Return the full-scale unit and its size in the model's SI, or None if it does not scale."""
    scales = si_unit and froude.factor(si_unit)
    return shown_unit(si_unit, _USUAL_SIZE, froude=froude) if scales else None


def arranged_groups(setup: Setup, layout: ViewLayout) -> list[ChannelGroup]:
    """Return the operator's groups, and then any channel that they do not know of by its kind."""
    own = [part for group in layout.groups for part in _own_group(setup, group)]
    known = {name for group in layout.groups for name in group.channels}.union(layout.hidden)
    return own if layout.only_groups else own + channel_groups(setup, without=known)


def _own_group(setup: Setup, own: OwnGroup) -> list[ChannelGroup]:
    """Return a group's chart; several if its channels are now unlike, and none if all are gone."""
    parts: dict[tuple[bool, str], ChannelGroup] = {}
    for column, channel in enumerate(setup.rig.channels):
        if channel.name in own.channels:
            unit, size, offset = signal_unit(channel, scaled := setup.scaled(channel.name))
            least = channel.traits.least_span / size if scaled else 0.0
            new = ChannelGroup(own.title, unit, size, least, [], offset)
            key = (scaled, channel.si_unit if scaled else unit)
            parts.setdefault(key, new).columns.append(column)
    return list(parts.values())


def channel_groups(
    setup: Setup, raw: bool = False, froude: Froude | None = None, without: Collection[str] = ()
) -> list[ChannelGroup]:
    """Group the channels by kind, with chamber probes apart from those in the open tank.

    With `raw` the units are those of the readings, and with `froude` those of full scale.
    """
    inside = {name for chamber in setup.rig.chambers for name in chamber.level}
    groups: dict[tuple[str, str], ChannelGroup] = {}
    for column, channel in enumerate(setup.rig.channels):
        if channel.name in without:
            continue
        unit, size, offset = signal_unit(channel, setup.scaled(channel.name))
        title = "Chamber" if channel.name in inside else channel.traits.chart_title
        if channel.absolute:
            title = f"{title}, absolute"  # a barometer would flatten the other pressures
        if not unit:
            title = channel.name  # nothing says that it is on another channel's scale
        least, alike = channel.traits.least_span, channel.si_unit
        derived = column >= len(setup.rig.inputs)
        if derived and not setup.scaled(channel.name):
            continue  # it has no values
        if not setup.scaled(channel.name):
            title, least, alike = "Raw", 0.0, unit
        elif raw and derived:
            continue  # no card read it
        elif raw:
            unit, size, least, offset = _reading_unit(channel), 1.0, 0.0, 0.0
            alike = unit
        elif froude and (full := full_scale_unit(channel.si_unit, froude)):
            (unit, size), offset = full, 0.0
        elif froude:
            title = f"{title}, not scaled"
        key = (title, alike)
        if key not in groups and len(groups) >= _MOST_GROUPS - 1:
            unit = "as read" if raw else "model's SI" if froude else "SI"
            key, title, size, least, offset = ("", ""), "Others", 1.0, 0.0, 0.0
        group = groups.setdefault(key, ChannelGroup(title, unit, size, least / size, [], offset))
        group.columns.append(column)
    return list(groups.values())


def _reading_unit(channel: Channel) -> str:
    """Return the raw readings' unit. An imported column with no nominal line is in its own unit."""
    if channel.input is None and not channel.imported_raw:
        return channel.shown_unit or "as read"
    return channel.raw_unit
