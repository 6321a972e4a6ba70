"""Which moment a chart shows: the one at which it was paused, or one that follows the clock."""

from app.workflows.live.monitor import Monitor
from app.workflows.live.states import State
from app.workflows.live.station import Station

MOST_LAG_S = 1.0
_USUAL_LAG_S = 0.15  # a little more than one of the recorder's blocks


class Pause:
    """A chart's pause. It ends by itself when a run starts, or a replay is opened or closed."""

    def __init__(self, station: Station) -> None:
        self._station = station
        self._held: Monitor | None = None
        self._occasion: object = None
        self.at_s = 0.0

    @property
    def paused(self) -> bool:
        return self._held is not None

    @property
    def monitor(self) -> Monitor | None:
        """The monitor to draw. A run that ends during the pause stays on show."""
        return self._held or self._station.shown

    @property
    def text(self) -> str:
        """What a paused chart says of itself."""
        held, station = self._held, self._station
        if held is None:
            return ""
        if held is station.shown and station.replay:
            return "PAUSED. This chart does not follow the replay."
        if held.path is None:
            return "PAUSED. These are not the live signals."
        if held is station.live and station.state is State.RECORDING:
            return "PAUSED. The recording goes on."
        return f"PAUSED. This run has ended: {held.path.stem}"

    def pause(self) -> None:
        if monitor := self.monitor:
            self._held, self._occasion = monitor, self._now()
            self.at_s = monitor.now_s

    def resume(self) -> None:
        self._held = self._occasion = None

    def update(self) -> None:
        """Resume if there is something new to watch, and take up any new calibration or choice."""
        if held := self._held:
            same = (self._station.analysed, self._station.preview)
            self._held = next((each for each in same if each and each.store is held.store), None)
            if self._held is None or self._now() != self._occasion:
                self.resume()

    def _now(self) -> object:
        run = self._station.run
        return self._station.replay, run and run.path


def glide(shown_s: float, latest_s: float, passed_s: float) -> float:
    """Return the moment to show next, so that samples that come in blocks scroll evenly.

    It moves on by the `passed_s` of the clock, a little faster while it is far behind the latest
    sample and slower while it is close, and never past that sample.
    """
    speed = 1 + (latest_s - shown_s - _USUAL_LAG_S)
    return min(latest_s, max(shown_s + passed_s * speed, latest_s - MOST_LAG_S))
