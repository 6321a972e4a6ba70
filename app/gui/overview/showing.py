"""How the overview shows a run: as read, in units, or at full scale."""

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
        """How many shown seconds one of the model's is."""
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
        """To the digit that tells one sample from the next."""
        places = max(0, math.ceil(math.log10(rate_hz / self.clock)))
        return f"{time_s * self.clock:.{places}f}"


def one_channel_each(
    groups: list[ChannelGroup], names: list[str], picked: str
) -> list[ChannelGroup]:
    """With repeats, a lane's lines are runs. Few channels get a lane each; else each kind does."""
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
