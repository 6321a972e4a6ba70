"""Seeing a digital trigger while sampling goes on.

A start trigger would leave nothing from before it, and a reference trigger needs a finite task.
So a counter counts the trigger's edges and is latched by the sample clock: the first sample whose
count is higher is the first after the edge, however short the pulse was.
"""

from collections.abc import Sequence

import numpy as np

from config.rig.acquisition import Edge
from daq.sources.cards import Card, card_name, card_of
from daq.sources.ni.analog import AnalogTask
from daq.sources.ni.driver import translated
from daq.sources.ni.task import ClockedTask


class TriggerTask(ClockedTask):
    """A counter of trigger edges. Start it before the task whose clock it follows."""

    def __init__(self, terminal: str, cards: Sequence[Card]) -> None:
        self._terminal = f"/{terminal.strip('/')}"
        self._card = card_of(terminal, cards) or Card(card_name(terminal))
        self._is_chassis = any(card.chassis == self._card.name for card in cards)
        super().__init__(f"the trigger's counter on {self._card.name}")
        self.seen = 0  # how many samples have been looked at
        self._count = 0

    def follow(self, leader: AnalogTask, edge: Edge, line: str | None = None) -> None:
        from nidaqmx import constants
        from nidaqmx.stream_readers import CounterReader

        card = self._card
        # A chassis does not list its counters.
        unlisted = f"{card.name}/{'_' if self._is_chassis else ''}ctr0"
        wired = line and card.owner.lower() != leader.subject.lower()
        with translated(self.subject):
            channel = self._task.ci_channels.add_ci_count_edges_chan(
                card.counters[0] if card.counters else unlisted, edge=constants.Edge[edge.upper()]
            )
            channel.ci_count_edges_term = self._terminal
            self._commit(leader.rate_hz, f"/{card.owner}/{line}" if wired else leader.clock)
            self._reader = CounterReader(self._task.in_stream)

    def edge_before(self, stop: int, timeout_s: float) -> int | None:
        """Return the first sample after an edge, among the new samples up to `stop`; or None.

        Further edges among the same samples, as from a bouncing contact, count as that one.
        """
        counts = np.zeros(max(0, stop - self.seen), np.uint32)
        counts = counts[: self._read(self._reader.read_many_sample_uint32, counts, timeout_s)]
        rises = np.flatnonzero(np.diff(counts, prepend=self._count))
        first = self.seen + int(rises[0]) if len(rises) else None
        if len(counts):
            self.seen, self._count = self.seen + len(counts), int(counts[-1])
        return first
