"""The wizard's second stage: one step after another, with the fit as it grows."""

from collections.abc import Callable

from PySide6.QtCore import Signal
from PySide6.QtGui import QColor, QKeySequence, QShortcut, QShowEvent
from PySide6.QtWidgets import QApplication, QCheckBox, QComboBox, QMenu, QPushButton, QWidget

from app.gui.calibration.reply import Reply
from app.gui.calibration.wizard.choose import ORDERS
from app.gui.calibration.wizard.picture import StepPicture
from app.gui.calibration.wizard.plots import FitPlots
from app.gui.kit.context import Context
from app.gui.kit.theme import themes
from app.gui.kit.widgets import STRETCH, NumberField, TextTable, column, label, row, say, set_role
from app.presentation.calibration.figures import NOTHING, verdict_row
from app.workflows.calibration import directions
from app.workflows.calibration.outcome import step_number
from app.workflows.calibration.simulated_operator import SimulatedOperator, Slip
from app.workflows.calibration.watch import StepPhase
from app.workflows.calibration.wizard import Wizard
from config.errors import InputError, TankdaqError


class StepsView(QWidget):
    finished = Signal()

    def __init__(self, context: Context, wizard: Wizard) -> None:
        super().__init__()
        self._context = context
        self.wizard = wizard
        self._simulated_operator = SimulatedOperator(wizard) if wizard.session.simulated else None
        self.reply = Reply()
        self._picture = StepPicture(wizard)
        self.caption = label(role="muted", wrap=True)
        self.order = label(role="figure", wrap=True)
        self.detail = label(wrap=True)
        self.waiting = label(role="heading", wrap=True)
        self.doubt = label(role="warning", wrap=True)
        self.doubt.setStyleSheet("font-size: 13pt")  # to be seen from the probe
        self.take = self._button("Take point (Space)", wizard.take, "primary", "Or Page Down.")
        self.take_now = self._button("Take it unsteady", self._take_now)
        self.automatic = QCheckBox("Automatic")
        self.automatic.setChecked(wizard.job.automatic)
        self.automatic.clicked.connect(lambda: self._act(self._adjust))
        self.fit_order = QComboBox()
        self.fit_order.addItems([f"{order} fit" for order in ORDERS])
        self.fit_order.setCurrentIndex(wizard.job.order - 1)
        self.fit_order.currentIndexChanged.connect(lambda: self._act(self._adjust))
        self.do_step = self._button("Do this step", self._simulate)
        self.do_all = QCheckBox("Do them all")
        self.slips = QMenu(self)
        for slip in self._simulated_operator.slips if self._simulated_operator else ():
            self.slips.addAction(slip.value, lambda slip=slip: self._simulate(slip))
        self.table = TextTable(("Step", "Sensors", "Setting", "Point"))
        self.table.setSelectionMode(TextTable.SelectionMode.SingleSelection)
        self.table.setColumnHidden(1, wizard.job.together)
        self.table.itemSelectionChanged.connect(self._show_selection)
        self.only = QComboBox()
        self.only.addItems(["All channels", *wizard.job.channels])
        self.only.currentIndexChanged.connect(self._show_points)
        self.retake = self._button("Retake", lambda: wizard.retake(self._selected(), self._only()))
        self.leave_out = self._button("Leave out", self._toggle_use)
        self.actual = NumberField("What was really applied")
        self.correct = self._button("Correct", self._correct, hint="State what was really applied.")
        self.results = self.reply.button("Results", self.finished.emit, "large")
        self.channels = TextTable(("Channel", "Reading", "SEE", "Gain change"))
        self.channels.horizontalHeader().setDefaultSectionSize(60)
        self.plots = FitPlots(wizard)
        for key in ("Space", "PgDown"):
            QShortcut(QKeySequence(key), self, self.take.click, autoRepeat=False)
        self._lay_out()
        self._show_points()
        context.ticked.connect(self._tick)

    def _button(
        self, text: str, action: Callable[[], object], role: str = "", hint: str = ""
    ) -> QPushButton:
        return self.reply.button(text, lambda: self._act(action), role, hint)

    def _lay_out(self) -> None:
        wrongly = QPushButton("Do it wrongly")
        wrongly.setMenu(self.slips)
        simulator = QWidget()
        simulator.setLayout(row(label("Simulator:", "muted"), self.do_step, wrongly, self.do_all))
        simulator.setVisible(self._simulated_operator is not None)
        keys = row(self.take, self.automatic, self.take_now, STRETCH, simulator, self.results)
        keys.setSpacing(8)
        lines = (self.caption, self.order, self.detail, self.waiting, self.doubt, self.reply)
        words = column(*lines, STRETCH, keys)
        words.setSpacing(2)
        edits = row(self.retake, self.leave_out, STRETCH, self.actual, label(self.wizard.job.unit))
        edits.addWidget(self.correct)
        left = column(self.table, edits)
        left.setStretch(0, 1)
        choices = row(label("Show and edit", "muted"), self.only, STRETCH, self.fit_order)
        self.fit_order.setVisible(not (self.wizard.job.family.balance or self.wizard.job.check))
        below = row(left, column(self.channels, choices), self.plots)
        for index, share in enumerate((8, 9, 9)):
            below.setStretch(index, share)
        top = row(self._picture, words)
        top.setSpacing(14)
        box = column(top, below, margin=10)
        box.setStretch(1, 1)
        self.setLayout(box)

    def stop(self) -> None:
        self._context.ticked.disconnect(self._tick)
        if self._simulated_operator:
            self._simulated_operator.tidy_up()

    def showEvent(self, event: QShowEvent) -> None:
        self._show_points()
        self.take.setFocus()  # in a text field, Space would be typed

    def _act(self, action: Callable[[], object]) -> None:
        action()
        self._show_points()

    def _tick(self) -> None:
        """Advance the wizard, even while hidden, so that the operator can watch the signals."""
        try:
            # Wait for the first readings: the wizard would not detect a move made before them.
            if self.do_all.isChecked() and self.wizard.sight.readings and not self.wizard.asked:
                self._simulate()
            if self.wizard.update():
                self._point_taken()
        except TankdaqError as error:
            self.reply.say(str(error), "error")
        if self.isVisible():
            self._show_live()

    def _take_now(self) -> None:
        self.wizard.take_now()
        self._point_taken()

    def _point_taken(self) -> None:
        QApplication.beep()  # the operator may be at the probe, facing away
        self.table.clearSelection()
        self._show_points()
        if self.wizard.current is None:
            self.do_all.setChecked(False)
            if not directions.suspect_texts(self.wizard):
                self.finished.emit()

    def _simulate(self, slip: Slip | None = None) -> None:
        if self._simulated_operator:
            self._simulated_operator.do_step(slip)

    def _adjust(self) -> None:
        self.wizard.adjust(self.fit_order.currentIndex() + 1, self.automatic.isChecked())

    def _only(self) -> tuple[str, ...]:
        return (self.only.currentText(),) if self.only.currentIndex() else ()

    def _selected(self) -> int:
        """Return the index of the selected step, or the first suspect one, or the current one."""
        rows = [index.row() for index in self.table.selectionModel().selectedRows()]
        for index in (*rows, *directions.suspect_texts(self.wizard), self.wizard.current):
            if index is not None:
                return index
        raise InputError("Choose a step in the table first.")

    def _is_left_out(self, index: int) -> bool:
        readings = self.wizard.session.stops[index].readings
        meant = [r for name, r in readings.items() if name in (self._only() or readings)]
        return any(not reading.used for reading in meant)

    def _toggle_use(self) -> None:
        index = self._selected()
        self.wizard.use(index, self._is_left_out(index), self._only())

    def _correct(self) -> None:
        self.wizard.correct(self._selected(), self.actual.value())
        self.take.setFocus()

    def _show_selection(self) -> None:
        try:
            index = self._selected()
        except InputError:
            self.retake.setText("Retake")
            return
        stop = self.wizard.session.stops[index]
        verb = "Retake" if stop.readings else "Go to"
        self.retake.setText(f"{verb} step {step_number(self.wizard.session, index)}")
        self.leave_out.setText("Put back" if self._is_left_out(index) else "Leave out")
        self.leave_out.setEnabled(bool(stop.readings))
        if not self.actual.hasFocus():
            self.actual.set_value(stop.step.amount)

    def _show_points(self) -> None:
        wizard, session = self.wizard, self.wizard.session
        told = directions.direction(wizard)
        self.caption.setText(told.caption)
        self.order.setText(told.order)
        say(self.detail, told.detail)
        suspects = directions.suspect_texts(wizard)
        states = [directions.point_text(wizard, i, suspects) for i in range(len(session.stops))]
        rows = [
            [
                str(step_number(session, i)),
                stop.channels[0],
                directions.step_text(wizard.job, stop.step),
                state,
            ]
            for i, (stop, state) in enumerate(zip(session.stops, states, strict=True))
        ]
        self.table.set_rows(rows, states)
        for index in suspects:
            if item := self.table.item(index, 3):
                item.setForeground(QColor(themes().current.warning))
        if wizard.current is not None and (item := self.table.item(wizard.current, 0)):
            self.table.scrollToItem(item)
        notes = [f"Step {step_number(session, i)}: {text}" for i, text in suspects.items()]
        more = " (and more)" if len(notes) > 1 else ""
        say(self.doubt, f"⚠ {notes[0]}{more}" if notes else "")
        self.plots.draw(self._only())
        self._picture.update()
        self._show_selection()
        self._show_live()

    def _show_live(self) -> None:
        wizard = self.wizard
        say(self.waiting, directions.waiting_text(wizard))
        for widget in (self.take, self.take_now, self.do_step):
            widget.setEnabled(wizard.current is not None)
        self.take_now.setVisible(wizard.asked and wizard.sight.phase is not StepPhase.STEADY)
        done = wizard.current is None and self.doubt.isHidden()
        self.results.setText("Results" if wizard.current is None else "Stop here")
        set_role(self.results, "primary" if done else "large")
        live, rows = wizard.sight.readings or {}, []
        for outcome in wizard.outcomes:
            verdicts = {verdict.channel: verdict for verdict in outcome.verdicts}
            for name in outcome.channels:
                reading, see, change = "", NOTHING, NOTHING
                if name in live:
                    mark = "clipped" if live[name].clipped else "✓" if live[name].steady else "≈"
                    reading = f"{live[name].mean:+.3f} {wizard.rig.channel(name).raw_unit} {mark}"
                if verdict := verdicts.get(name):
                    _, _, change, see, _, _ = verdict_row(wizard.rig, verdict)
                    see += " ⚠" if (verdict.see or 0) > (verdict.see_limit or 0) else ""
                rows.append([name, reading, see, change])
        self.channels.set_rows(rows, [o.problem for o in wizard.outcomes for _ in o.channels])
