"""The wizard's first stage: which sensors, in what water, by which steps."""

from collections.abc import Sequence
from datetime import UTC, datetime

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFormLayout,
    QFrame,
    QLineEdit,
    QPlainTextEdit,
    QTableWidgetItem,
    QWidget,
)

from app.gui.calibration.reply import Reply
from app.gui.kit.context import Context, follow
from app.gui.kit.widgets import STRETCH, NumberField, TextTable, button, column, label, row, say
from app.presentation.calibration.figures import (
    STANDARD,
    STANDING_HEADINGS,
    VALID,
    standing_rows,
    when,
)
from app.workflows.calibration import schedule
from app.workflows.calibration.filing import make_reference, set_water
from app.workflows.calibration.session import Job, forget_session, proposed_job, unfinished_session
from app.workflows.calibration.wizard import Wizard, begin
from config.errors import InputError
from processing.calibration.validity import calibration_warnings
from processing.physics.fluids import with_water_at

ORDERS = ("Linear", "Quadratic", "Cubic")
_CHECKED, _UNCHECKED = Qt.CheckState.Checked, Qt.CheckState.Unchecked


def _steps_hint(family: schedule.Family) -> str:
    if family.balance:
        return (
            "One load on each line: its size, its direction, and where it acts, in metres from the "
            "balance's centre. 0 is no load."
        )
    if family.probes:
        return "Heights of the probe above its working position; negative is deeper in the water."
    return "The values to apply, in order. Go up and down, so that hysteresis shows."


class ChooseView(QWidget):
    begun = Signal(object)  # the Wizard

    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self._rig = context.station.rig
        self._families: list[schedule.Family] = []
        self._water: tuple[float | None, float | None] | None = None
        self.reply = reply = Reply()
        self.family = QComboBox()
        self.family.currentIndexChanged.connect(self._show_family)
        self.table = TextTable(STANDING_HEADINGS)
        self.table.setSelectionMode(TextTable.SelectionMode.NoSelection)
        self.together = QCheckBox()
        self.temperature = NumberField("The water's temperature")
        self.thermometer = label(role="muted", wrap=True)
        self.water_depth = NumberField("The water's depth")
        self.operator = QLineEdit()
        self.reference = QLineEdit(placeholderText="Its name: staff, calibrator or weights")
        self.reference_u = NumberField("The reference's uncertainty", blank="not known")
        self.unit = QComboBox()
        self.steps = QPlainTextEdit(tabChangesFocus=True)
        self._hint = label(role="muted", wrap=True)
        self.order = QComboBox()
        self.order.addItems(ORDERS)
        self.automatic = QCheckBox(
            "Take each point automatically, once the reading has moved and settled"
        )
        self.note_water = reply.button(
            "Save the water", self._note_water, hint="Later runs are recorded with these values."
        )
        self.start = reply.button("Start calibrating", self._start, "primary")
        self.check = reply.button(
            "Check the drift",
            lambda: self._start(check=True),
            "large",
            "At the end of the day: two points, at the schedule's ends, and no new calibration.",
        )
        self._unfinished = label(wrap=True)
        self.resume = reply.button("Resume", self._resume, "primary")
        self.discard = reply.button("Discard", self._discard)
        self._resuming = QFrame()
        self._resuming.setProperty("role", "caution")
        offer = row(self._unfinished, self.resume, self.discard, margin=8)
        offer.setStretch(0, 1)
        self._resuming.setLayout(offer)
        self._lay_out()
        self.refresh()
        self._show_thermometer()
        follow(self, self.refresh, context.calibrations_changed, context.rig_changed)
        follow(self, self._show_thermometer, context.ticked)

    def _lay_out(self) -> None:
        ticks = self._ticks = (
            button("All", lambda: self._tick_all(True)),
            button("None", lambda: self._tick_all(False)),
        )
        left = column(
            label("1. Choose the sensors", "heading"),
            row(self.family, STRETCH, *ticks),
            self.table,
            self.together,
        )
        self._form = form = QFormLayout()
        water = (
            self.temperature,
            label("°C, and"),
            self.water_depth,
            label("m deep"),
            self.note_water,
        )
        form.addRow("Water", row(*water, STRETCH))
        form.addRow("", self.thermometer)
        form.addRow("Operator", self.operator)
        form.addRow(
            "Reference",
            row(self.reference, label("standard uncertainty"), self.reference_u, label("%")),
        )
        form.addRow("Steps in", row(self.unit, STRETCH, button("Usual steps", self._usual_steps)))
        form.addRow("", self.steps)
        form.addRow("", self._hint)
        form.addRow("Fit", row(self.order, STRETCH))
        form.addRow("", self.automatic)
        right = column(label("2. Set the conditions and the steps", "heading"), form)
        right.addLayout(row(self.start, self.check, STRETCH))
        right.addWidget(self.reply)
        self._right = right
        right.addStretch(0)
        for side in (left, right):
            side.setSpacing(8)
        sides = row(left, right)
        sides.setSpacing(18)
        sides.setStretch(0, 4)
        sides.setStretch(1, 5)
        box = column(self._resuming, margin=10)
        box.addLayout(sides, 1)
        self.setLayout(box)

    def refresh(self) -> None:
        """Read the rig and the calibration history again, keeping what has been typed."""
        self._resuming.hide()
        self._reload_rig()
        try:
            self._show_unfinished()
            self._show_standing(self.chosen())
        except InputError as error:
            self.reply.say(str(error), "error")

    def chosen(self) -> tuple[str, ...]:
        return tuple(item.text() for item in self._items() if item.checkState() == _CHECKED)

    def choose(self, names: tuple[str, ...]) -> None:
        for item in self._items():
            item.setCheckState(_CHECKED if item.text() in names else _UNCHECKED)

    def choose_due(self) -> list[str]:
        """Turn to the next channels that need calibrating, and tick them. Return all that do."""
        rows = self._standing()
        due = [name for name, state, *_ in rows if state not in (VALID, STANDARD)]
        # The sensors in hand come first.
        for family in filter(None, [self._family(), *self._families]):
            if own := tuple(name for name in family.channels if name in due):
                self.family.setCurrentIndex(self._families.index(family))
                if not family.balance:
                    self.choose(own)
                break
        return [name for name in due if any(name in f.channels for f in self._families)]

    def _standing(self) -> Sequence[Sequence[str]]:
        rig = with_water_at(self._rig, self._context.station.water_c)
        return standing_rows(rig, self._context.campaign.calibrations, datetime.now(UTC))

    def _items(self) -> list[QTableWidgetItem]:
        return [item for n in range(self.table.rowCount()) if (item := self.table.item(n, 0))]

    def _tick_all(self, on: bool) -> None:
        if (family := self._family()) and not family.balance:
            self.choose(family.channels if on else ())

    def _family(self) -> schedule.Family | None:
        return self._families[self.family.currentIndex()] if self.family.count() else None

    def _reload_rig(self) -> None:
        try:
            self._rig = self._context.campaign.rig()
        except InputError as error:
            self.reply.say(str(error), "error")
        tank = self._rig.tank
        if self._water != (water := (tank.water_temperature_c, tank.depth_m)):
            self._water = water
            self.temperature.set_value(water[0])
            self.water_depth.set_value(water[1])
        families = schedule.families(self._rig)
        if families != self._families:
            self.family.clear()
            self._families = families
            self.family.addItems([family.title for family in families])
        self.start.setEnabled(bool(families))
        if not families:
            self.check.setEnabled(False)
            self.reply.say("No channel needs calibrating. Add sensors on the Rig page.", "muted")

    def _show_thermometer(self) -> None:
        station = self._context.station
        tank, water_c = station.rig.tank, station.water_c
        self._form.setRowVisible(self.thermometer, bool(tank.water_temperature_channel))
        self.temperature.setEnabled(water_c is None)
        if water_c is not None:
            self.temperature.set_value(water_c)
            say(self.thermometer, f"Measured by {tank.water_temperature_channel}.", "muted")
        elif tank.water_temperature_channel:
            text = f"{tank.water_temperature_channel} gives no plausible temperature. Type it in."
            say(self.thermometer, text, "warning")

    def _show_unfinished(self) -> None:
        self._resuming.show()  # a damaged file can still be discarded
        session = unfinished_session(self._context.campaign)
        self._resuming.setVisible(session is not None)
        if session:
            taken = sum(bool(stop.readings) for stop in session.stops)
            self._unfinished.setText(
                f"{session.job.family.title}: begun {when(session.started)} and not finished, with "
                f"{taken} of {len(session.stops)} steps taken."
            )

    def _show_standing(self, chosen: tuple[str, ...]) -> None:
        family, rows = self._family(), self._standing()
        self.table.set_rows(
            [
                [name, f"{'✓' if state in (VALID, STANDARD) else '⚠'} {state}", *rest]
                for name, state, *rest in rows
                if family and name in family.channels
            ]
        )
        if family and not family.balance:
            self.choose(chosen)
            self.table.resizeColumnToContents(0)

    def _show_family(self) -> None:
        if (family := self._family()) is None:
            return
        job = proposed_job(self._context.campaign, self._rig, family)
        self.reply.attempt(lambda: self._show_standing(job.channels))
        verb = "move" if family.probes else "are loaded"
        self.together.setText(f"They {verb} together (if not, each is done in turn)")
        self.together.setChecked(job.together)
        for widget in (self.together, *self._ticks):
            widget.setVisible(not family.balance)
        if not self.operator.isModified():  # one person does all the sensors
            self.operator.setText(job.operator)
        self.reference.setText(job.reference.name if job.reference else "")
        relative_u = job.reference.relative_u if job.reference else None
        self.reference_u.set_value(None if relative_u is None else 100 * relative_u)
        self.unit.clear()
        self.unit.addItems(schedule.units_for(self._rig, family))
        self.unit.setCurrentText(job.unit)
        self.steps.setPlainText(schedule.write_steps(family, job.steps))
        self.steps.setMaximumHeight(10_000 if family.balance else 4 * self.fontMetrics().height())
        self._right.setStretch(self._right.count() - 1, 0 if family.balance else 1)
        self._hint.setText(_steps_hint(family))
        self.order.setCurrentIndex(job.order - 1)
        self.order.setEnabled(not family.balance)
        self.check.setEnabled(not family.balance)
        self.automatic.setChecked(job.automatic)

    def _usual_steps(self) -> None:
        if family := self._family():
            steps = schedule.usual_steps(self._rig, family, self.unit.currentText())
            self.steps.setPlainText(schedule.write_steps(family, steps))

    def _note_water(self) -> None:
        set_water(self._context.campaign, self.temperature.value(), self.water_depth.optional())
        self._context.calibrations_changed.emit()
        noted = "Saved: later runs are recorded with this water."
        campaign = self._context.campaign
        warnings = calibration_warnings(
            campaign.rig(), campaign.calibrations.current(), datetime.now(UTC)
        )
        self.reply.say(" ".join((noted, *warnings)), "warning" if warnings else "good")

    def _start(self, check: bool = False) -> None:
        family = self._family()
        assert family
        if unfinished_session(self._context.campaign):
            raise InputError("A calibration is unfinished. Resume it or discard it first, above.")
        for field in (self.water_depth, self.temperature):
            if family.probes and field.isEnabled() and not field.text().strip():
                field.setFocus()
        job = Job(
            family,
            family.channels if family.balance else self.chosen(),
            schedule.read_steps(family, self.steps.toPlainText()),
            self.unit.currentText(),
            bool(family.balance) or self.together.isChecked(),
            self.automatic.isChecked(),
            self.order.currentIndex() + 1,
            make_reference(self.reference.text(), self.reference_u.optional()),
            self.operator.text().strip(),
            self.temperature.optional(),
            self.water_depth.optional(),
            check,
        )
        self.begun.emit(begin(self._context.station, job))

    def _resume(self) -> None:
        if session := unfinished_session(self._context.campaign):
            self.begun.emit(Wizard(self._context.station, session))

    def _discard(self) -> None:
        forget_session(self._context.campaign)
        self.refresh()
