"""The bar that is always in view: the next run, Zero, Record, and the state."""

from collections.abc import Callable
from dataclasses import replace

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
        # A test plan adds its own settings to the run that the fields describe.
        self.amend: Callable[[RunRequest], RunRequest] = lambda request: request
        self.wave = QComboBox(editable=True)
        self.wave.addItems(_WAVES)
        self.wave.setMinimumWidth(190)
        self.wave.setToolTip(tip("The run's target wave, in metres and seconds."))
        if self._station.rig.acquisition.backend != "simulated":
            self.wave.setEditText("")
        self.length = NumberField("The run's length", blank="until Stop")
        self.length.setMaximumWidth(76)
        self.length_unit = QComboBox()
        self.length_unit.addItems(["s", "waves"])
        self.length_unit.setAccessibleName("The unit of the run's length")
        self.length_unit.setToolTip(tip("Stop after seconds, or after waves that really pass."))
        self.with_model = QCheckBox("Model in")
        self.with_model.setChecked(True)
        self.zero = button("Zero", self._station.zero, "large", "Take the still-water zero (F4).")
        hint = "Start without waiting for the trigger (F5)."
        self.start_now = button("Start", self._station.trigger, "large", hint)
        self.record = button("", self.toggle, "primary", "F5 records; F6 stops.")
        self.record.setMinimumWidth(124)
        self.state = label(role="heading")
        self.state.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.state.setMinimumWidth(150)
        self.simulated = label("SIMULATED", "badge")
        self.buttons = row(self.zero, self.start_now, self.record)  # other features add theirs
        self.lights = row()
        box = row(label("Wave", "muted"), self.wave, label("for", "muted"), self.length)
        for widget in (self.length_unit, self.with_model):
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
        text, length = self.wave.currentText().strip(), self.length.optional()
        if length is not None and length <= 0:
            raise InputError("The run's length must be above zero, or empty to record until Stop.")
        request = prepare_run(
            self._context.campaign,
            parse_wave(text) if text else None,
            length,
            with_model=self.with_model.isChecked(),
        )
        if length is not None and self.length_unit.currentText() == "waves":
            if not length.is_integer():
                raise InputError("The number of waves must be a whole number.")
            request = replace(request, seconds=None, waves=int(length))
        return self.amend(request)

    def start(self) -> None:
        if self._station.state in (State.OFFLINE, State.DOWN):
            self._context.tasks.start("Connecting", lambda _: self._station.reload_rig())
        elif self._station.state is State.ARMED:
            self._station.trigger()
        elif self._station.state not in IN_RUN:
            self._context.record(self.request())
        self._show()

    def toggle(self) -> None:
        (self._station.stop if self._station.state in IN_RUN else self.start)()

    def _show(self) -> None:
        station = self._station
        state, running = station.state, station.state in IN_RUN
        offline = state in (State.OFFLINE, State.DOWN)
        begin = "●  Record" if station.rig.acquisition.start == "manual" else "●  Arm"
        self.record.setText("■  Stop" if running else "Connect" if offline else begin)
        set_role(self.record, "danger" if running else "primary")
        self.record.setEnabled(offline or state in (State.READY, State.ARMED, State.RECORDING))
        self.zero.setEnabled(state is State.READY)
        self.zero.setVisible(state is not State.ARMED)
        self.start_now.setVisible(state is State.ARMED)
        for field in (self.wave, self.length, self.length_unit, self.with_model):
            field.setEnabled(not running)
        self.state.setText(self._state_text())
        shown = station.shown
        source = shown.header.source if shown and shown.header else station.source
        self.simulated.setVisible(source is not None and source.simulated)

    def _state_text(self) -> str:
        station = self._station
        state, request = station.state, station.request
        if state is State.RECORDING and station.run and request:
            if request.waves:
                counted = station.progress.waves if station.progress else 0
                return f"Recording wave {counted or 0} of {request.waves}"
            length = f" of {_clock(request.seconds)}" if request.seconds else ""
            return f"Recording {_clock(station.run.now_s)}{length}"
        if station.replay and state not in IN_RUN:
            return f"Replay: {station.replay.run.path.stem}"
        return state.value
