"""The states of the station, and the news that it gives."""

from dataclasses import dataclass
from enum import Enum
from typing import Literal

from daq.recorder.messages import Message


class State(Enum):
    OFFLINE = "Not connected"
    CONNECTING = "Connecting"
    READY = "Ready"
    ZEROING = "Zeroing"
    STARTING = "Starting"
    ARMED = "Armed"
    RECORDING = "Recording"
    SAVING = "Saving"
    DOWN = "No signal"


IN_RUN = (State.STARTING, State.ARMED, State.RECORDING, State.SAVING)
Level = Literal["info", "success", "warning", "error"]


@dataclass(frozen=True)
class Notice:
    """Something to tell the operator."""

    text: str
    level: Level = "info"


@dataclass(frozen=True)
class Selected:
    """A new selection was saved beside a run, so every figure that rests on that run is old."""


News = Message | Notice | Selected
