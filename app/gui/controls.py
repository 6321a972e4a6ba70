"""The bar that is always in view: the next run, Zero, Record, and the state."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QComboBox, QSizePolicy, QWidget

from app.gui.kit.context import Context
from app.gui.kit.widgets import NumberField, button, label, row, set_role, tip
from app.workflows.live.station import IN_RUN, State
from app.workflows.preparing import SIMULATOR_WAVE, prepare_run
from config.errors import InputError
from config.wave import parse_wave
from daq.recorder.messages import RunRequest

_WAVES = (SIMULATOR_WAVE, "regular:H=0.08,T=2.2", "jonswap:Hs=0.08,Tp=1.8", "decay", "still")


def _clock(seconds: float) -> str:
    return f"{int(seconds) // 60}:{int(seconds) % 60:02d}"


class Controls(QWidget):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self._station = context.station
        self.wave = QComboBox(editable=True)
        self.wave.addItems(_WAVES)
        self.wave.setMinimumWidth(190)
        self.wave.setToolTip(tip("The run's target wave, in metres and seconds."))
        if self._station.rig.acquisition.backend != "simulated":
            self.wave.setEditText("")
        self.length = NumberField("The run's length", blank="until Stop")
        self.length.setMaximumWidth(76)
        self.with_model = QCheckBox("Model in")
        self.with_model.setChecked(True)
        self.zero = button("Zero", self._station.zero, "large", "Take the still-water zero (F4).")
        self.record = button("", self.toggle, "primary", "F5 records; F6 stops.")
        self.record.setMinimumWidth(124)
        self.state = label(role="heading")
        self.state.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.state.setMinimumWidth(150)
        self.simulated = label("SIMULATED", "badge")
        self.buttons = row(self.zero, self.record)  # other features add theirs
        self.lights = row()
        box = row(label("Wave", "muted"), self.wave, label("for", "muted"), self.length)
        for widget in (label("s", "muted"), self.with_model):
            box.addWidget(widget)
        box.addLayout(self.buttons)
        box.addSpacing(6)
        box.addWidget(self.state, 1)
        box.addLayout(self.lights)
        box.addWidget(self.simulated, 0, Qt.AlignmentFlag.AlignVCenter)
        box.setContentsMargins(8, 4, 8, 2)
        self.setLayout(box)
        context.ticked.connect(self._show)
        self._show()

    def request(self) -> RunRequest:
        """The run that the fields describe."""
        text, seconds = self.wave.currentText().strip(), self.length.optional()
        if seconds is not None and seconds <= 0:
            raise InputError("The run's length must be above zero, or empty to record until Stop.")
        return prepare_run(
            self._context.campaign,
            parse_wave(text) if text else None,
            seconds,
            with_model=self.with_model.isChecked(),
        )

    def start(self) -> None:
        if self._station.state in (State.OFFLINE, State.DOWN):
            self._context.tasks.start("Connecting", lambda _: self._station.reload_rig())
        elif self._station.state not in IN_RUN:
            self._context.record(self.request())
        self._show()

    def toggle(self) -> None:
        (self._station.stop if self._station.state in IN_RUN else self.start)()

    def _show(self) -> None:
        station = self._station
        state, running = station.state, station.state in IN_RUN
        offline = state in (State.OFFLINE, State.DOWN)
        self.record.setText("■  Stop" if running else "Connect" if offline else "●  Record")
        set_role(self.record, "danger" if running else "primary")
        self.record.setEnabled(offline or state in (State.READY, State.ARMED, State.RECORDING))
        self.zero.setEnabled(state is State.READY)
        for field in (self.wave, self.length, self.with_model):
            field.setEnabled(not running)
        text = state.value
        if state is State.RECORDING and station.run and station.request:
            seconds = station.request.seconds
            text += f" {_clock(station.run.now_s)}" + (f" of {_clock(seconds)}" if seconds else "")
        elif station.replay and not running:
            text = f"Replay: {station.replay.run.path.stem}"
        self.state.setText(text)
        shown = station.shown
        source = shown.header.source if shown and shown.header else station.source
        self.simulated.setVisible(source is not None and source.simulated)
