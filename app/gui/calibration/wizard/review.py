"""The wizard's last stage: pass or fail, and accepting the results one by one."""

from PySide6.QtCore import Signal
from PySide6.QtGui import QColor, QShowEvent
from PySide6.QtWidgets import QWidget

from app.gui.calibration.reply import Reply
from app.gui.calibration.wizard.plots import FitPlots
from app.gui.kit.context import Context
from app.gui.kit.theme import themes
from app.gui.kit.widgets import STRETCH, TextTable, column, label, row, set_role
from app.presentation.calibration import figures
from app.workflows.calibration.outcome import CalibrationOutcome
from app.workflows.calibration.wizard import Wizard
from config.errors import InputError

_FAILED = "It has failed. Press Accept again to use it anyway: its runs will be flagged."
_CHANGED = "If you know why the gain has changed, such as a new amplifier, press Accept again."
_WAITING = "Nothing takes effect until it is accepted."
_CHECK_HEADINGS = ("Channel", "Calibrated", "Drift", "Drift limit")


def _result(outcome: CalibrationOutcome) -> str:
    if outcome.accepted:
        return "⚠ Accepted, failed" if outcome.faults else "✓ Accepted"
    if outcome.problem or outcome.faults:
        return "✗ No result" if outcome.problem else "✗ FAIL"
    return "⚠ QUERY" if outcome.queries else "✓ PASS"


def _why(outcome: CalibrationOutcome) -> str:
    return " ".join((outcome.problem, *outcome.faults, *outcome.queries, *outcome.remarks)).strip()


class ReviewView(QWidget):
    going_back = Signal()
    closed = Signal(str)  # a message that says what was calibrated

    def __init__(self, context: Context, wizard: Wizard) -> None:
        super().__init__()
        self._context = context
        self.wizard = wizard
        self._unconfirmed = ""  # the action that needs a second click to confirm it
        self.reply = reply = Reply()
        self.summary = label(role="figure")
        first, *rest = _CHECK_HEADINGS if wizard.job.check else figures.VERDICT_HEADINGS
        self.table = TextTable((first, "Result", *rest, "Remarks"))
        self.table.setSelectionMode(TextTable.SelectionMode.SingleSelection)
        self.table.itemSelectionChanged.connect(self._show_selection)
        self._reasons = label(wrap=True)
        self._change_title = label(role="muted", wrap=True)
        self.change = TextTable(("Read", *wizard.job.channels))
        self.back = reply.button("Back to the steps", self.going_back.emit, "large")
        self.another = reply.button("Add a load", self._add_load, "large", "The most telling one.")
        self.accept_one = reply.button("Accept", self._accept_one, "large")
        self.accept_all = reply.button("", self._accept_all, "primary")
        self.finish = reply.button("Finish", self._finish, "large")
        keys = row(self.back, self.another, STRETCH, self.accept_one, self.accept_all, self.finish)
        self._note, self.plots = label(role="muted"), FitPlots(wizard, stacked=False)
        box = column(self.summary, self._note, self.table, self._change_title, margin=10)
        box.addWidget(self.change, 1)
        box.addWidget(self.plots, 1)
        box.setStretchFactor(self.table, 1)
        for widget in (self._reasons, reply):
            box.addWidget(widget)
        box.addLayout(keys)
        self.setLayout(box)
        self.another.setVisible(bool(wizard.job.family.balance))

    def showEvent(self, event: QShowEvent) -> None:
        self._unconfirmed = ""
        self._show()

    def _outcomes(self) -> list[CalibrationOutcome]:
        """Return the outcome for each row of the table. A balance's channels share one."""
        return [outcome for outcome in self.wizard.outcomes for _ in outcome.channels]

    def _cells(self, outcome: CalibrationOutcome, name: str) -> list[str]:
        rig = self.wizard.rig
        if check := outcome.check:
            limit = f"{rig.calibration.drift_percent:g} %"
            return [figures.when(check.calibrated), figures.change(check.drift), limit]
        for verdict in outcome.verdicts:
            if verdict.channel == name:
                return figures.verdict_row(rig, verdict)[1:]
        return [figures.NOTHING] * (self.table.columnCount() - 3)

    def _show(self) -> None:
        wizard, theme, outcomes = self.wizard, themes().current, self._outcomes()
        self.table.set_rows(
            [
                [name, _result(outcome), *self._cells(outcome, name), _why(outcome)]
                for name, outcome in zip(wizard.job.channels, outcomes, strict=True)
            ],
            [_why(outcome) for outcome in outcomes],
        )
        for index, outcome in enumerate(outcomes):
            if item := self.table.item(index, 1):
                doubt = theme.error if outcome.problem or outcome.faults else theme.warning
                item.setForeground(QColor(theme.good if outcome.passes else doubt))
        passing, count = sum(o.passes for o in wizard.outcomes), len(wizard.outcomes)
        alone = _result(wizard.outcomes[0])
        self.summary.setText(f"{passing} of {count} pass" if count > 1 else alone)
        due = self._due()
        self.accept_all.setText(
            "Keep all the checks" if wizard.job.check else "Accept all that pass"
        )
        self.finish.setText("Finish" if wizard.session.accepted else "Discard")
        waiting = any(not outcome.accepted for outcome in wizard.outcomes)
        self._note.setText(_WAITING if waiting else "All are in use now. Press Finish.")
        self.accept_all.setEnabled(bool(due))
        set_role(self.finish, "large" if due else "primary")
        self._show_change(wizard.outcomes[0])
        self._show_selection()

    def _show_change(self, outcome: CalibrationOutcome) -> None:
        new, old = outcome.calibration, outcome.previous
        compared = bool(self.wizard.job.family.balance and new and old)
        self.change.setVisible(compared)
        self.plots.setVisible(not compared)
        self._change_title.setVisible(compared)
        if compared and new and old:
            table = figures.comparison_table(new, old)
            self._change_title.setText(table.title)
            self.change.show_table(table)

    def _due(self) -> list[CalibrationOutcome]:
        """Return what "Accept all" accepts: outcomes that pass, and drift checks of any result."""
        return [o for o in self.wizard.outcomes if (o.passes or o.check) and not o.accepted]

    def _selected(self) -> CalibrationOutcome | None:
        """Return the selected row's outcome, or else the first that is not yet accepted."""
        rows = [self._outcomes()[i.row()] for i in self.table.selectionModel().selectedRows()]
        return next(iter(rows or [o for o in self.wizard.outcomes if not o.accepted]), None)

    def _show_selection(self) -> None:
        outcome = self._selected()
        name = (self.wizard.job.family.balance or outcome.channels[0]) if outcome else ""
        self.accept_one.setText(f"Accept {name}".replace("&", "&&").strip())
        self.accept_one.setEnabled(outcome is not None and not outcome.accepted)
        chosen = [outcome] if outcome and self.table.selectedItems() else self.wizard.outcomes
        self.plots.draw([name for each in chosen for name in each.channels])
        reasons = [f"{', '.join(o.channels)}: {_why(o)}" for o in chosen if _why(o)]
        self._reasons.setText("\n".join(reasons[:3]))

    def _require_second_click(self, action: str, text: str) -> None:
        if self._unconfirmed != action:
            self._unconfirmed = action
            raise InputError(text)

    def _accept_one(self) -> None:
        if outcome := self._selected():
            if outcome.calibration and not outcome.passes:
                self._require_second_click(
                    f"accept {outcome.channels}", _FAILED if outcome.faults else _CHANGED
                )
            self._accept([outcome])

    def _accept_all(self) -> None:
        self._accept(self._due())

    def _accept(self, outcomes: list[CalibrationOutcome]) -> None:
        try:
            for outcome in outcomes:
                self.wizard.accept(outcome.channels[0], anyway=not outcome.passes)
        finally:
            self._context.reload_calibrations()
            self.table.clearSelection()
            self._show()

    def _add_load(self) -> None:
        self.wizard.add_load()
        self.going_back.emit()

    def _finish(self) -> None:
        wizard, accepted = self.wizard, self.wizard.session.accepted
        left = [o for o in wizard.outcomes if not o.accepted]
        if any(outcome.points for outcome in left):
            names = ", ".join(name for outcome in left for name in outcome.channels)
            self._require_second_click(
                "finish",
                f"Not accepted: {names}. Press {self.finish.text()} again to drop their points.",
            )
        wizard.close()
        news = "Nothing was changed."
        if accepted:
            news = f"{'Checked' if wizard.job.check else 'Calibrated'}: {', '.join(accepted)}."
        if wizard.job.family.probes and any(outcome.points for outcome in wizard.outcomes):
            news += " Put the probes in their working position, let the tank settle, and zero (F4)."
        self.closed.emit(news)
