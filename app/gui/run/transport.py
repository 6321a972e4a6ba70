"""The controls of a replay."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QKeySequence, QMouseEvent, QShortcut
from PySide6.QtWidgets import QComboBox, QSlider, QStyle, QToolButton, QWidget

from app.gui.kit.context import Context
from app.gui.kit.widgets import NumberField, button, label, row, tip
from app.gui.run.stepping import RunStepper
from app.workflows.live.replay import FASTEST, Replay
from config.errors import InputError

_SPEEDS = (0.25, 0.5, 1, 2, 5, 10, 50, 200, 1000)
_NOTCHES = 10_000


class _Slider(QSlider):
    """A slider that jumps to the clicked position, instead of moving a page towards it."""

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            grip = self.style().pixelMetric(QStyle.PixelMetric.PM_SliderLength)
            place = round(event.position().x()) - grip // 2
            self.setValue(QStyle.sliderValueFromPosition(0, _NOTCHES, place, self.width() - grip))
        super().mousePressEvent(event)


class Transport(QWidget):
    """The bar of replay controls. It is shown, and its keys work, only during a replay."""

    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self._station = context.station
        self.play = button("Play", partial(self._act, _toggle), hint="Space")
        self.back = self._stepper("−1 s", -1.0, "Left")
        self.forward = self._stepper("+1 s", 1.0, "Right")
        self.speed = QComboBox()
        for speed in _SPEEDS:
            self.speed.addItem(f"{speed:g}×", speed)
        self.speed.addItem("Fastest", FASTEST)
        self.speed.setCurrentIndex(_SPEEDS.index(1))
        self.speed.setToolTip(tip("Speed ([ and ])"))
        self.speed.currentIndexChanged.connect(self._show)
        self.slider = _Slider(Qt.Orientation.Horizontal)
        self.slider.setMaximum(_NOTCHES)
        self.slider.valueChanged.connect(self._slid)
        self.time = NumberField("The time to go to")
        self.time.setMaximumWidth(76)
        self.time.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.time.setToolTip(tip("Type a time in seconds, and press Enter."))
        self.time.returnPressed.connect(self._typed)
        self._length = label()
        self.stepper = RunStepper(context)
        self.leave = button("Back to live", context.leave_replay, "replay")
        widgets = (self.back, self.forward, self.speed, self.slider, self.time, self._length)
        self.setLayout(row(self.play, *widgets, self.stepper, self.leave, margin=3))
        self._add_keys()
        self.hide()
        context.ticked.connect(self._show)
        context.replay_opened.connect(self._opened)

    def _stepper(self, text: str, seconds: float, key: str) -> QToolButton:
        made = QToolButton()
        made.setText(text)
        made.setAutoRepeat(True)
        made.setToolTip(tip(f"{key}. With Shift, ten seconds; with Ctrl, one analysed sample."))
        made.clicked.connect(lambda: self._act(lambda replay: replay.step(seconds)))
        return made

    def _add_keys(self) -> None:
        keys: dict[str, Callable[[Replay], object]] = {
            "Space": _toggle,
            "Left": lambda replay: replay.step(-1),
            "Right": lambda replay: replay.step(1),
            "Shift+Left": lambda replay: replay.step(-10),
            "Shift+Right": lambda replay: replay.step(10),
            "Ctrl+Left": lambda replay: replay.step(-1 / replay.monitor.rate_hz),
            "Ctrl+Right": lambda replay: replay.step(1 / replay.monitor.rate_hz),
            "Home": lambda replay: replay.seek(0),
            "End": lambda replay: replay.seek(replay.length_s),
            "[": lambda _: self._shift_speed(-1),
            "]": lambda _: self._shift_speed(1),
        }
        for key, action in keys.items():
            QShortcut(QKeySequence(key), self).activated.connect(partial(self._act, action))

    def _act(self, action: Callable[[Replay], object]) -> None:
        if replay := self._station.replay:
            action(replay)
            self._show()

    def _shift_speed(self, by: int) -> None:
        self.speed.setCurrentIndex(min(max(self.speed.currentIndex() + by, 0), len(_SPEEDS)))

    def _slid(self, value: int) -> None:
        self._act(lambda replay: replay.seek(replay.length_s * (value / _NOTCHES)))

    def _typed(self) -> None:
        try:
            time_s = self.time.value()
        except InputError as error:
            self._context.tell(str(error), "warning")
            return
        self.play.setFocus()
        self._act(lambda replay: replay.seek(time_s))

    def _opened(self) -> None:
        self._show()
        # A text field would keep the keys for itself. The window may not be up yet.
        QTimer.singleShot(0, self.play, self.play.setFocus)

    def _show(self) -> None:
        replay = self._station.replay
        self.setVisible(replay is not None)
        if replay is None:
            return
        replay.speed = self.speed.currentData()
        self.play.setText("Pause" if replay.playing else "Play")
        if not self.time.hasFocus():
            self.time.setText(f"{replay.position_s:.{1 if replay.playing else 3}f}")
        reading = f", {100 * replay.loaded:.0f} % read" if replay.loaded < 1 else ""
        self._length.setText(f"of {replay.length_s:.1f} s{reading}")
        if not self.slider.isSliderDown():
            self.slider.blockSignals(True)
            self.slider.setValue(round(_NOTCHES * replay.position_s / (replay.length_s or 1)))
            self.slider.blockSignals(False)


def _toggle(replay: Replay) -> None:
    (replay.pause if replay.playing else replay.play)()
