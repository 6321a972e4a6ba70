"""A saved run as a source."""

from daq.runs.file import Run
from daq.sources.source import Block, Source, SourceInfo

_BLOCK_VALUES = 1 << 20


class ReplaySource(Source):
    """A source of a run's samples up to row `until`. The caller moves that to set the pace."""

    def __init__(self, run: Run) -> None:
        self.until = run.count
        self._run = run
        self._rows = max(1, _BLOCK_VALUES // len(run.header.rig.inputs))
        self._next = 0

    def open(self) -> SourceInfo:
        self._next = 0
        return self._run.header.source

    def read(self) -> Block:
        first = self._next
        self._next = max(first, min(first + self._rows, self.until, self._run.count))
        return Block(first, self._run.read(first, self._next))

    def close(self) -> None:
        """Do nothing: whoever opened the run closes it."""
