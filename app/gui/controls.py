"""The control bar above the pages: the next run, Zero, Record and the tank light."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QWidget

from app.gui.kit.banner import MESSAGE_LINES
from app.gui.kit.context import Context
from app.gui.kit.wave_fields import WaveFields
from app.gui.kit.widgets import (
    ElidedLabel,
    NumberField,
    button,
    keep_room,
    label,
    row,
    set_role,
    tip,
)
from app.gui.state import StateBlock
from app.gui.tank_light import TankLight
from app.presentation.wording import in_window_words
from app.workflows.live.states import IN_RUN, State
from app.workflows.plan.review import outlook
from app.workflows.preparing import SIMULATOR_WAVE, prepare_run
from config.errors import InputError
from config.wave import parse_wave
from daq.recorder.messages import Ended, RunRequest, Started


class Controls(QWidget):
    """The fields that describe the next run, and the buttons that zero, start and stop it."""

    doubted = Signal()  # what has just been typed is wrong, or in doubt

    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self._station = context.station
        # A test plan adds its own settings to the run that the fields describe.
        self.amend: Callable[[RunRequest], RunRequest] = lambda request: request
        self._calibrating = False
        self._start_wanted = False  # Record was pressed while zeroing
        self._zero_due = False  # there has been a run or a calibration since the last zero
        self._stirred = False  # the tank has not been seen calm since the last run
        self._caution = ""  # why the run that is starting may not be a fair one
        rig = self._station.rig
        self.wave = WaveFields(rig.model.scale)
        if rig.acquisition.backend == "simulated":
            self.wave.set_wave(parse_wave(SIMULATOR_WAVE))
        self.length = NumberField("The run's length", blank="until Stop")
        self.length.setFixedWidth(76)
        self.length_unit = QComboBox()
        self.length_unit.addItems(["s", "waves"])
        self.length_unit.setAccessibleName("The unit of the run's length")
        self.length_unit.setToolTip(tip("Stop after seconds, or after waves that really pass."))
        self.with_model = QCheckBox("Model in")
        self.with_model.setChecked(True)
        self.zero = button("Zero", self.take_zero, "large", "Take the still-water zero (F4).")
        hint = "Start without waiting for the trigger (F5)."
        self.start_now = button("Start", self._station.trigger, "large", hint)
        self.record = button("", self.toggle, "primary", "F5 records; F6 stops.")
        self.record.setFixedWidth(124)
        self.start_now.hide()
        self.start_now.setMinimumWidth(self.zero.sizeHint().width())
        self.simulated = label("SIMULATED", "badge")
        keep_room(self.simulated)
        self.buttons = row(self.zero, self.start_now, self.record)  # window.py adds Calibrate
        self.light = TankLight(context)
        # The shell puts the badge in the menu bar, and these two in the message strip.
        self.state = StateBlock(context)
        self.outlook = ElidedLabel(role="muted", lines=MESSAGE_LINES)
        box = row(label("Wave", "muted"), self.wave, label("for", "muted"), self.length)
        box.setStretch(1, 1)
        box.addWidget(self.length_unit)
        box.addWidget(self.with_model)
        box.addLayout(self.buttons)
        box.addWidget(self.light)
        box.setContentsMargins(8, 4, 8, 2)
        self.setLayout(box)
        context.ticked.connect(self._show)
        context.reported.connect(self._on_message)
        context.rig_changed.connect(lambda: self.wave.set_scale(self._station.rig.model.scale))
        self.wave.changed.connect(self._check)
        self.length.textChanged.connect(self._check)
        self.length_unit.currentIndexChanged.connect(self._check)
        self.with_model.toggled.connect(self._check)
        self._check()

    @property
    def entered(self) -> object:
        """All that stands in the fields, for telling whether anything has been typed since."""
        length = (self.length.text(), self.length_unit.currentText())
        return self.wave.typed, length, self.with_model.isChecked()

    def _length(self) -> tuple[float | None, int | None]:
        """Return the run's length in seconds or in waves, or neither."""
        length = self.length.optional()
        if length is not None and length <= 0:
            raise InputError("The run's length must be above zero, or empty to record until Stop.")
        if length is None or self.length_unit.currentText() == "s":
            return length, None
        if not length.is_integer():
            raise InputError("The number of waves must be a whole number.")
        return None, int(length)

    def _check(self) -> None:
        if self._describe():
            self.doubted.emit()

    def _describe(self) -> bool:
        """Say what the fields come to, or what is wrong with them. Return True for a doubt."""
        try:
            wave, (seconds, _) = self.wave.wave(), self._length()
        except InputError as error:
            text, role = str(error), "error"
        else:
            text, doubtful = outlook(wave, seconds, self._station.rig, self.with_model.isChecked())
            role = "caveat" if doubtful else "muted"
        self.outlook.setText(in_window_words(text))
        set_role(self.outlook, role)
        return role != "muted"

    def request(self) -> RunRequest:
        """Return the request for the run that the fields describe."""
        wave, (seconds, waves) = self.wave.wave(), self._length()
        request = prepare_run(
            self._context.campaign,
            wave,
            seconds,
            with_model=self.with_model.isChecked(),
            # Rounded, because the operator confirms each new text of a warning.
            water_c=(water_c := self._station.water_c) and round(water_c, 1),
        )
        return self.amend(replace(request, waves=waves))

    def set_calibrating(self, calibrating: bool) -> None:
        """Note whether a calibration is going on. It moves probes, so the tank light goes off."""
        self._calibrating = calibrating
        self._zero_due |= calibrating
        self.light.setEnabled(not calibrating)

    def take_zero(self) -> None:
        """Take a zero. Ask first if it may be wrong, because it would replace a good one."""
        if doubt := self._doubt():
            question = f"A zero taken {doubt} would be wrong."
            self._context.banner.ask(question, "Zero anyway", self._station.zero)
        else:
            self._station.zero()
            self._context.banner.withdraw()

    def start(self) -> None:
        """Do what F5 does: connect if offline, trigger an armed run, or else start a run."""
        if self._station.state in (State.OFFLINE, State.DOWN):
            self._context.tasks.start("Connecting", lambda _: self._station.reload_rig())
        elif self._station.state is State.ARMED:
            self._station.trigger()
        elif self._station.state is State.ZEROING:
            self._start_wanted = True
        elif self._station.state not in IN_RUN:
            # Start despite any doubt: an operator who presses F5 and turns away must get a run.
            doubt = self._doubt() if self._stirred or self._calibrating else ""
            self._caution = doubt and f"Started {doubt}, so it may not be a fair run."
            self._context.record(self.request(), self._caution)
        self._show()

    def stop(self) -> None:
        self._start_wanted = False
        self._station.stop()

    def toggle(self) -> None:
        (self._station.stop if self._station.state in IN_RUN else self.start)()

    def _doubt(self) -> str:
        """Return a phrase that says why the water or the sensors may not be at rest, or ""."""
        if self._calibrating:
            return "in the middle of a calibration"
        if (stillness := self.light.stillness) and stillness.moving:
            return f"with the tank still moving by ±{1000 * stillness.motion_m:.1f} mm"
        return ""

    def _on_message(self, news: object) -> None:
        if isinstance(news, Started):
            self._zero_due = self._stirred = True
            self.outlook.setText(f"Recording {news.path.stem}.")
            set_role(self.outlook, "muted")
            if self._caution:
                self._context.tell(f"{news.path.stem}: {self._caution}", "warning")
            self._caution = ""
        elif isinstance(news, Ended):
            self._describe()

    def _show(self) -> None:
        station = self._station
        if self._start_wanted and station.state is not State.ZEROING:
            self._start_wanted = False
            if station.state is State.READY:
                self.start()
        state, running = station.state, station.state in IN_RUN
        self._zero_due &= state is not State.ZEROING
        self._stirred &= self.light.stillness is None or self.light.stillness.moving
        offline = state in (State.OFFLINE, State.DOWN)
        begin = "●  Record" if station.rig.acquisition.start == "manual" else "●  Arm"
        self.record.setText("■  Stop" if running else "Connect" if offline else begin)
        set_role(self.record, "danger" if running else "primary")
        self.record.setEnabled(state not in (State.CONNECTING, State.STARTING, State.SAVING))
        self.zero.setEnabled(state is State.READY)
        self.zero.setVisible(state is not State.ARMED)
        self.start_now.setVisible(state is State.ARMED)
        for field in (self.wave, self.length, self.length_unit, self.with_model):
            field.setEnabled(not running)
        recordable = station.rig.acquisition.backend != "none"
        self.setEnabled(recordable)
        if not recordable:
            self.outlook.setText("This campaign has no card. It is for imported files.")
        self.state.show_state(self._what_first())
        replayed = station.replay.monitor.header if station.replay else None
        source = station.source or (replayed.source if replayed else None)
        self.simulated.setVisible(source is not None and source.simulated)

    def _what_first(self) -> str:
        """Return what stands between an idle station and a fair run, or ""."""
        if self._station.state is State.ZEROING:
            return "Zeroing, then recording" if self._start_wanted else ""
        if self._calibrating:
            return "Calibrating"
        if self._station.uncalibrated:
            return "Calibrate first"
        return "Let the tank settle" if self._doubt() else "Ready to zero" if self._zero_due else ""
