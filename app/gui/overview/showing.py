"""How the Overview shows a run: as raw readings, at model scale, or at full scale."""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace

from app.gui.lanes.groups import ChannelGroup, channel_groups
from app.gui.lanes.lanes import channel_lines, line_of
from app.gui.lanes.trace_item import Line
from app.workflows.overview.overview import Picture
from processing.physics.froude import Froude
from processing.signals.setup import Setup


@dataclass(frozen=True)
class Showing:
    raw: bool = False
    froude: Froude | None = None

    @property
    def clock(self) -> float:
        """The ratio of shown time to model time: √30 at full scale for 1:30, and 1 otherwise."""
        return (self.froude and self.froude.factor("s")) or 1.0

    @property
    def time_label(self) -> str:
        if self.froude:
            return f"Time at full scale, 1:{self.froude.length_ratio:g} (s)"
        return "Time (s)"

    def groups(self, setup: Setup, hidden: Collection[str]) -> list[ChannelGroup]:
        names = setup.rig.names
        groups = [
            replace(group, columns=[c for c in group.columns if names[c] not in hidden])
            for group in channel_groups(setup, self.raw, self.froude)
        ]
        return [group for group in groups if group.columns]

    def moment(self, time_s: float, rate_hz: float) -> str:
        """Format a model time as shown, with enough decimals to tell one sample from the next."""
        places = max(0, math.ceil(math.log10(rate_hz / self.clock)))
        return f"{time_s * self.clock:.{places}f}"


def one_channel_each(
    groups: list[ChannelGroup], names: list[str], picked: str
) -> list[ChannelGroup]:
    """Return groups of one channel each, for lanes whose lines are repeats.

    Up to five channels each get a lane. With more, each group keeps its picked or first channel.
    """
    columns = [(group, column) for group in groups for column in group.columns]
    if len(columns) > max(5, len(groups)):
        columns = [
            (group, next((c for c in group.columns if names[c] == picked), group.columns[0]))
            for group in groups
        ]
    return [replace(group, title=names[column], columns=[column]) for group, column in columns]


def lines_of(picture: Picture, group: ChannelGroup) -> list[Line]:
    watched = picture.layers[0]
    names = watched.setup.rig.names
    if not picture.view.repeats:
        return channel_lines(watched.traces, group, names)
    name = names[group.columns[0]]
    return [
        line_of(
            layer.traces, layer.setup.rig.index(name), group.size, layer.name, series, group.offset
        )
        for series, layer in enumerate(picture.layers)
        if name in layer.setup.rig.names
        and (picture.view.raw or layer.setup.scaled(name) == watched.setup.scaled(name))
    ]
