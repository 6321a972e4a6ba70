"""Whose samples and figures are on show, and whether they are live."""

from dataclasses import dataclass
from enum import Enum

from app.workflows.live.monitor import Monitor
from app.workflows.live.states import State
from app.workflows.live.station import Station


class Liveness(Enum):
    LIVE = "LIVE"
    REPLAY = "REPLAY"
    LAST_RUN = "LAST RUN"
    NO_RUN = "NO RUN"
    NO_SIGNAL = "NO SIGNAL"


@dataclass(frozen=True)
class Watched:
    liveness: Liveness
    name: str = ""  # the run's, or what stands in for one
    recording: bool = False


def watched_samples(station: Station, monitor: Monitor | None) -> Watched:
    """Say whose samples these are. `monitor` is the station's `shown` or its `live`."""
    if monitor is None or (monitor.position_s is None and station.state is State.DOWN):
        return Watched(Liveness.NO_SIGNAL)
    if monitor.path is None:
        return Watched(Liveness.LIVE, "Not recording")
    return watched_figures(monitor)


def watched_figures(monitor: Monitor | None) -> Watched:
    """Say whose figures these are. `monitor` is the one that they were worked out from."""
    if monitor is None or monitor.path is None:
        return Watched(Liveness.NO_RUN)
    if monitor.position_s is not None:
        return Watched(Liveness.REPLAY, monitor.path.stem)
    ended = monitor.length_s is not None
    return Watched(Liveness.LAST_RUN if ended else Liveness.LIVE, monitor.path.stem, not ended)
