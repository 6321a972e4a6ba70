"""New campaign: the demonstration, a copy of an earlier rig, or a guided set-up."""

from collections.abc import Callable
from itertools import pairwise
from pathlib import Path

from PySide6.QtCore import QPoint, QSize, Qt, QTimer
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QApplication,
    QCheckBox,
    QComboBox,
    QDialog,
    QLineEdit,
    QStackedWidget,
    QWidget,
)

from app.gui.kit.context import Context
from app.gui.kit.tasks import Task
from app.gui.kit.widgets import ElidedLabel, button, column, label, row, set_role
from app.gui.rig.editing import Editing
from app.gui.starting.origin import Making, OriginStep
from app.gui.starting.recent import remember_campaign
from app.gui.starting.steps import CardStep, ChamberStep, ChannelsStep, LastStep, TankStep
from app.presentation.wording import in_window_words
from app.workflows.campaign.creating import start_campaign
from app.workflows.rig.guide import finished_rig, first_rig
from app.workflows.rig.wiring import backend_name
from config.errors import InputError
from daq.campaign import Campaign

_Step = OriginStep | CardStep | ChannelsStep | TankStep | ChamberStep | LastStep


class NewCampaignDialog(QDialog):
    """Nothing is written until Create is pressed. Then `switch` is given the new folder."""

    def __init__(self, context: Context, switch: Callable[[Path], object], parent: QWidget) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("New campaign")
        em = self.fontMetrics().height()
        self.resize((self.screen().availableSize() * 0.9).boundedTo(QSize(76 * em, 34 * em)))
        self._context, self._switch = context, switch
        self._task: Task | None = None
        self._at = 0
        self.editing = editing = Editing(first_rig(), self)
        self.origin, self.card = OriginStep(context), CardStep(context, editing)
        self.channels, self.tank = ChannelsStep(context, editing), TankStep(editing)
        self.chamber, self.last = ChamberStep(editing), LastStep()
        self._stack = QStackedWidget()
        for step in (self.origin, self.card, self.channels, self.tank, self.chamber, self.last):
            self._stack.addWidget(step)
        self.heading, self.count = label(role="heading"), label(role="muted")
        self.message = ElidedLabel(lines=2)
        self.back = button("Back", lambda: self._go(-1))
        self.next = button("Next", self._advance, "primary")
        # A click leaves the focus in a field, so that `_advance` sees whether its text is refused.
        self.next.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        top = row(self.heading, self.count)
        bottom = row(self.message, button("Cancel", self.reject), self.back, self.next)
        for line in (top, bottom):
            line.setStretch(0, 1)
        self.setLayout(column(top, self._stack, bottom, margin=14))
        self.origin.changed.connect(self._show_step)
        editing.changed.connect(self._show_step)
        self.card.search()
        self._show_step()
        self.origin.name.setFocus()
        self.origin.name.selectAll()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Let Enter and Escape end the typing in a field, and not the whole set-up."""
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Escape):
            super().keyPressEvent(event)
        elif self._at == 0:
            (self.reject if event.key() == Qt.Key.Key_Escape else self.next.click)()

    def _steps(self) -> list[_Step]:
        if not self.origin.guided.isChecked():
            return [self.origin]
        if backend_name(self.editing.draft) == "none":
            return [self.origin, self.card, self.last]
        return [self.origin, self.card, self.channels, self.tank, self.chamber, self.last]

    def _rig_text(self) -> str:
        return finished_rig(self.editing.draft, self.chamber.present.isChecked())

    def _problem(self) -> str:
        blocking = (remark.text for remark in self.editing.remarks if remark.blocks)
        return self.editing.refusal or next(blocking, "")

    def _show_step(self) -> None:
        steps = self._steps()
        step = steps[self._at]
        if step is self.last:
            self.last.describe(self._rig_text())
        self._stack.setCurrentWidget(step)
        self.heading.setText(step.title)
        self.count.setText(f"Step {self._at} of {len(steps) - 1}" if self._at else "")
        self.back.setEnabled(self._at > 0)
        self.next.setText("Create" if step is steps[-1] else "Next")
        doubts = [remark.text for remark in self.editing.remarks if self._at > 1]
        problem = self._problem() if self._at else ""
        self._say(problem or next(iter(doubts), ""), "error" if problem else "warning")

    def _say(self, text: str, role: str) -> None:
        self.message.setText(in_window_words(text))
        set_role(self.message, role)

    def _go(self, by: int) -> None:
        self._at += by
        self.editing.refusal = ""
        self._show_step()
        QTimer.singleShot(0, self, self._order_fields)

    def _order_fields(self) -> None:
        """Let Tab go down the step. Forms make their fields late, and so after the buttons."""
        fields = [
            each
            for each in self._stack.findChildren(QWidget)
            if each.isVisible() and isinstance(each, QLineEdit | QComboBox | QCheckBox)
            if not each.focusProxy()
        ]
        fields.sort(key=lambda each: ((at := each.mapTo(self, QPoint())).y(), at.x()))
        for first, second in pairwise([*fields, self.next, self.back]):
            self.setTabOrder(first, second)
        next((each for each in fields if isinstance(each, QLineEdit)), self.next).setFocus()

    def _advance(self) -> None:
        if focused := QApplication.focusWidget():  # what is being typed counts too
            self.editing.refusal = ""
            focused.clearFocus()
        steps = self._steps()
        try:
            if self._at and (problem := self._problem()):
                raise InputError(problem)
            steps[self._at].check()
            if self._at < len(steps) - 1:
                self._go(1)
            elif self._at:
                folder, text = self.origin.folder(), self._rig_text()
                self._create(lambda _: start_campaign(folder, text))
            else:
                self._create(self.origin.making())
        except InputError as error:
            self._say(str(error), "error")

    def _create(self, making: Making) -> None:
        self._say("Making the campaign…", "muted")
        self._task = self._context.tasks.start(
            "Making the campaign", making, self._open, self._fail, owner=self
        )
        self._context.ticked.connect(self._show_progress)
        self._show_progress()

    def _show_progress(self) -> None:
        task = self._task
        if task and task.cancelled:  # from the window's status bar
            self._task = task = None
            self._say(
                "Cancelled. What was made so far is kept in the campaign's folder.", "warning"
            )
        elif task and task.share:
            self._say(f"Recording the demonstration: {task.share:.0%}", "muted")
        for part in (self._stack, self.next):
            part.setEnabled(task is None)
        self.back.setEnabled(task is None and self._at > 0)

    def _fail(self, problem: str) -> None:
        self._task = None
        self._show_progress()
        self._say(problem, "error")

    def _open(self, campaign: Campaign) -> None:
        remember_campaign(self._context.settings, campaign)
        self.accept()
        try:
            self._switch(campaign.folder)
        except InputError as error:
            waiting = f"{campaign.folder.name} is made, and is under File > Recent campaigns."
            self._context.tell(f"{waiting} {error}", "warning")
