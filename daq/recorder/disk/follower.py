"""Reading a run's samples from disk while it is being recorded, and after."""

from contextlib import closing, suppress
from pathlib import Path

import numpy as np

from config.errors import InputError
from daq.recorder.disk.folder import journal_of
from daq.recorder.disk.journal import JournalReader
from processing.arrays import Floats

_MOST_VALUES = 1 << 19


class Follower:
    """A reader of each sample once, in order: from the journal, or the file once that is gone."""

    def __init__(self, path: Path, width: int) -> None:
        self.path = path
        self.count = 0
        self._most_rows = max(1, _MOST_VALUES // width)
        self._journal: JournalReader | None = None
        self._journalled = 0

    def read(self, stop: int) -> Floats | None:
        """Return the next samples before row `stop`, a few megabytes at most; None if none."""
        stop = min(stop, self.count + self._most_rows)
        if stop <= self.count:
            return None
        samples = self._from_journal(stop)
        if samples is None:
            samples = self._from_file(stop)
        if samples is None or not len(samples):
            return None
        self.count += len(samples)
        return samples

    def _from_journal(self, stop: int) -> Floats | None:
        if self._journalled != self.count:
            return None
        blocks = []
        with suppress(OSError):
            self._journal = self._journal or JournalReader(journal_of(self.path))
            with closing(self._journal.entries()) as entries:
                for entry in entries:
                    if isinstance(entry, np.ndarray):
                        blocks.append(entry)
                        self._journalled += len(entry)
                        if self._journalled >= stop:
                            break
        return np.concatenate(blocks) if blocks else None

    def _from_file(self, stop: int) -> Floats | None:
        from daq.runs.file import Run

        with suppress(InputError), Run(self.path) as run:
            return run.read(self.count, stop)
        return None


class RecordedSamples:
    """A reader of any samples that a `Follower` has given, without a second copy on disk."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._journal: JournalReader | None = None

    def read(self, start: int, stop: int) -> Floats:
        from daq.runs.file import Run

        # The journal is removed only after the file has got its name.
        with suppress(OSError):
            self._journal = self._journal or JournalReader(journal_of(self._path))
            return self._journal.samples(start, stop)
        with Run(self._path) as run:
            return run.read(start, stop)
