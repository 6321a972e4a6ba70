"""What passes, pickled, through the pipes between the client and its recorder process.

A run's samples do not: the client reads them from the journal, at its own pace.
"""

import pickle
import threading
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import IO, TYPE_CHECKING, Any

from daq.campaign import Campaign
from daq.recorder.messages import Failed, Happened, Message, Preview, Progress, RunRequest
from processing.calibration.record import Calibration, Zero

if TYPE_CHECKING:
    from daq.sources.simulated.controls import Control

_MOST_PREVIEW_BYTES = 16 << 20
_MOST_PREVIEWS = 200
_MOST_EVENTS = 2000


@dataclass(frozen=True)
class RecorderSetup:
    """The first thing sent to the recorder."""

    campaign: Campaign
    rig_text: str
    paced: bool


@dataclass(frozen=True)
class Stop:
    pass


@dataclass(frozen=True)
class Extend:
    by: int | None  # seconds or waves, as the run's length is given; None is until it is stopped


@dataclass(frozen=True)
class Fire:
    """Start an armed run now."""


@dataclass(frozen=True)
class Simulate:
    control: "Control"


@dataclass(frozen=True)
class Shunt:
    names: tuple[str, ...]


@dataclass(frozen=True)
class WatchAlarms:
    """The calibrations and zero that the alarms use outside a run."""

    calibrations: tuple[Calibration, ...] = ()
    zero: Zero | None = None
    handled: frozenset[str] = frozenset()


@dataclass(frozen=True)
class Note:
    text: str
    time_s: float | None = None


@dataclass(frozen=True)
class Beat:
    """A heartbeat, which shows that the client's main loop is running."""


@dataclass(frozen=True)
class Close:
    """Finish any run now, and exit. The end of the pipe without this means the client died."""


@dataclass(frozen=True)
class Written:
    """The journal holds this many samples."""

    count: int


Command = RunRequest | Stop | Extend | Fire | Note | WatchAlarms | Simulate | Shunt | Beat | Close
Report = Message | Written


def send(pipe: IO[bytes], item: RecorderSetup | Command | Report) -> None:
    pipe.write(pickle.dumps(item, pickle.HIGHEST_PROTOCOL))
    pipe.flush()


def receive(pipe: IO[bytes]) -> Iterator[Any]:
    """Yield the items from a pipe until the other side closes it, or dies while writing."""
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            yield pickle.load(pipe)


class Mailbox:
    """A queue of reports. `put` never waits, and memory stays bounded if the reader is stuck.

    Only the latest Progress and Written are kept. Old previews give way, and so in the end do old
    events, which a run's file keeps.
    """

    def __init__(self) -> None:
        self._reports: deque[Report] = deque()
        self._changed = threading.Condition()
        self.closed = False

    def put(self, report: Report) -> None:
        most = None
        if isinstance(report, Progress | Written):
            most = 1
        elif isinstance(report, Preview):
            most = min(_MOST_PREVIEWS, 1 + _MOST_PREVIEW_BYTES // max(1, report.samples.nbytes))
        elif isinstance(report, Happened | Failed):
            most = _MOST_EVENTS
        with self._changed:
            if most is not None:
                alike = [n for n, old in enumerate(self._reports) if type(old) is type(report)]
                if len(alike) >= most:
                    del self._reports[alike[0]]
            self._reports.append(report)
            self._changed.notify_all()

    def take(self, timeout_s: float | None = None) -> Report | None:
        """Remove and return the oldest report; None after the time-out, or if closed and empty."""
        with self._changed:
            self._changed.wait_for(lambda: self._reports or self.closed, timeout_s)
            return self._reports.popleft() if self._reports else None

    def close(self) -> None:
        with self._changed:
            self.closed = True
            self._changed.notify_all()
