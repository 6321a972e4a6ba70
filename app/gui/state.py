"""What the station is doing, in large type, with the buttons that lengthen a timed run."""

from PySide6.QtWidgets import QWidget

from app.gui.kit.context import Context
from app.gui.kit.widgets import STRETCH, ElidedLabel, button, column, row, set_role
from app.workflows.live.states import State

_STEPS_S = (10, 30, 60, 300)
_MORE_WAVES = 5
_WIDEST = "Recording 000:00 of 000:00"


def _clock(seconds: float) -> str:
    return f"{int(seconds) // 60}:{int(seconds) % 60:02d}"


class StateBlock(QWidget):
    """The live state, whatever is being replayed."""

    def __init__(self, context: Context) -> None:
        super().__init__()
        self._station = station = context.station
        self.headline = ElidedLabel(role="heading")
        self.longer = button("", self.extend, "small", "Make this run longer (F9).")
        self.no_limit = button("Until Stop", lambda: station.extend(None), "small")
        self.back = button("Leave replay", context.leave_replay, "replay", "Go back to live.")
        buttons = row(self.longer, self.no_limit, STRETCH, self.back)
        buttons.setSpacing(3)
        box = column(self.headline, buttons, STRETCH)
        box.setSpacing(1)
        self.setLayout(box)
        self.headline.ensurePolished()
        self.setFixedWidth(self.headline.fontMetrics().horizontalAdvance(_WIDEST))

    def extend(self) -> None:
        if step := self._step():
            self._station.extend(step)

    def show_state(self, what_first: str) -> None:
        """Show the state. While the station is idle, `what_first` takes its place if given."""
        station = self._station
        state, request, step = station.state, station.request, self._step()
        text = what_first if what_first and state in (State.READY, State.ZEROING) else state.value
        if state is State.RECORDING and station.run and request:
            if request.waves:
                counted = station.progress.waves if station.progress else 0
                text = f"Recording wave {counted or 0} of {request.waves}"
                self.longer.setText(f"+{step} waves")
            else:
                length = f" of {_clock(request.seconds)}" if request.seconds else ""
                text = f"Recording {_clock(station.run.now_s)}{length}"
                self.longer.setText(f"+{step} s" if step < 60 else f"+{step // 60} min")
        self.headline.setText(text)
        set_role(self.headline, "recording" if state is State.RECORDING else "heading")
        self.longer.setVisible(bool(step))
        self.no_limit.setVisible(bool(step))
        self.back.setVisible(station.replay is not None)

    def _step(self) -> int:
        """Return by how many seconds or waves the run would be extended; 0 if it cannot be."""
        request = self._station.request
        if request is None or self._station.state is not State.RECORDING:
            return 0
        if request.waves or not request.seconds:
            return _MORE_WAVES if request.waves else 0
        return max((s for s in _STEPS_S if s <= request.seconds / 3), default=_STEPS_S[0])
