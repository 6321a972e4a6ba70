"""The controls of a replay."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QSlider, QWidget

from app.gui.kit.context import Context
from app.gui.kit.widgets import button, label, row

_SPEEDS = (0.25, 0.5, 1, 2, 5, 10, 50)


class Transport(QWidget):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._station = context.station
        self.play = button("Play", self._toggle)
        self.speed = QComboBox()
        for speed in _SPEEDS:
            self.speed.addItem(f"{speed:g}×", speed)
        self.speed.setCurrentIndex(_SPEEDS.index(1))
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setMaximum(1000)
        self.slider.valueChanged.connect(self._seek)
        self._time = label()
        self.leave = button("Back to live", self._station.close_replay)
        self.setLayout(row(self.play, self.speed, self.slider, self._time, self.leave, margin=3))
        self.hide()
        context.ticked.connect(self._show)
        context.replay_opened.connect(self._show)

    def _toggle(self) -> None:
        if replay := self._station.replay:
            replay.speed = self.speed.currentData()
            (replay.pause if replay.playing else replay.play)()

    def _seek(self, value: int) -> None:
        if replay := self._station.replay:
            replay.seek(replay.length_s * value / self.slider.maximum())

    def _show(self) -> None:
        replay = self._station.replay
        self.setVisible(replay is not None)
        if replay:
            replay.speed = self.speed.currentData()
            self.play.setText("Pause" if replay.playing else "Play")
            self._time.setText(f"{replay.position_s:.1f} / {replay.length_s:.1f} s")
            self.slider.blockSignals(True)
            self.slider.setValue(round(1000 * replay.position_s / (replay.length_s or 1)))
            self.slider.blockSignals(False)
