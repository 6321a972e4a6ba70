"""The state that the plan's panels share: the open plan, and the run sequence that F8 drives."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from app.gui.controls import Controls
from app.gui.kit.context import Context
from app.workflows.live.states import IN_RUN
from app.workflows.plan.planner import Planner
from app.workflows.plan.progress import PlanStep
from app.workflows.plan.sequence import PREPARING, RunSequence, SequencePhase
from app.workflows.plan.sheet import Sheet
from config.errors import InputError
from daq.recorder.messages import Ended, RunRequest

_FILE_CHECK_MS = 1000


class PlanController(QObject):
    changed = Signal()  # the plan, its progress, or which run is next
    stepped = Signal()  # the sequence may have moved on

    def __init__(self, context: Context, controls: Controls) -> None:
        super().__init__(context)
        self.context = context
        self.planner = Planner(context.campaign, context.station.rig_text)
        self.sequence = RunSequence(context.station)
        self._controls = controls
        self._filled: object = None
        self._untouched = controls.entered  # the fields, as long as the operator has left them
        self._listed = False
        self._unlisted: Path | None = None  # a run that is saved, but not yet counted
        self._pressed = False  # F8 was pressed before the saved runs were counted
        controls.amend = self._as_planned
        context.runs_changed.connect(self._count)
        context.rig_changed.connect(self._follow)
        context.reported.connect(self._on_message)
        context.ticked.connect(self._poll)
        self._timer = QTimer(self, interval=_FILE_CHECK_MS)
        self._timer.timeout.connect(self.look)
        self._timer.start()

    @property
    def counted(self) -> bool:
        """Whether the plan's progress includes every saved run."""
        return self._listed and self._unlisted is None

    def look(self) -> None:
        """Read the plan's file again if it has changed on disk."""
        if self._listed and self.planner.look():
            if self.planner.path.exists():
                self.context.tell(f"{self.planner.path.name} has changed, and was read again.")
            self._announce()

    def edit(self, sheet: Sheet) -> None:
        self.apply(lambda: self.planner.edit(sheet))

    def apply(self, change: Callable[[], object]) -> None:
        """Make a change to the planner. If saving it fails, show what the file holds."""
        try:
            change()
        finally:
            self.planner.look()
            self._announce()

    def advance(self) -> None:
        """Do what F8 does: start the next planned run, or go on to its sequence's next phase."""
        sequence = self.sequence
        self.look()
        if sequence.phase in PREPARING:
            sequence.proceed()
        elif sequence.phase is SequencePhase.RUNNING or self.context.station.state in IN_RUN:
            return
        elif not self.counted:
            self._pressed = True
        elif step := self.planner.next:
            if self.context.station.replay:
                self.context.leave_replay()
            self._fill(step)
            sequence.start(step, self.planner.progress.last)
        elif self.planner.problem:
            raise InputError(self.planner.problem)
        else:
            done = bool(self.planner.plan.rows)
            self.context.tell("The plan is done." if done else "There is no plan: see Plan.")
        self.stepped.emit()

    def cancel(self) -> None:
        self._pressed = False
        self.sequence.cancel()
        self.stepped.emit()

    def _on_message(self, news: object) -> None:
        self.sequence.hear(news)
        if isinstance(news, Ended) and news.path.exists():
            self._unlisted = news.path

    def _poll(self) -> None:
        try:
            self.sequence.poll()
        finally:
            self.stepped.emit()
        self._fill_if_new()

    def _count(self) -> None:
        if not self._listed:
            self._listed = True
            self.planner.look()
        if self._unlisted and any(e.path.name == self._unlisted.name for e in self.context.runs):
            self._unlisted = None
        self._follow()
        if self._pressed and self.counted:
            self._pressed = False
            self.advance()

    def _follow(self) -> None:
        self.planner.follow(self.context.runs, self.context.station.rig_text)
        self._announce()

    def _announce(self) -> None:
        if self.sequence.phase in PREPARING and _key(self.sequence.step) != _key(self.planner.next):
            self.sequence.cancel()
            self.context.tell("The plan's next run has changed. Press F8 again.", "warning")
        self._fill_if_new()
        self.changed.emit()
        self.stepped.emit()

    def _fill_if_new(self) -> None:
        """Fill the control bar when the next run changes. What was typed stays until F8."""
        step = self.planner.next
        free = self.context.station.state not in IN_RUN
        if (
            step
            and _key(step) != self._filled
            and free
            and self._controls.entered == self._untouched
        ):
            self._fill(step)

    def _fill(self, step: PlanStep) -> None:
        self._filled, controls = _key(step), self._controls
        controls.wave.set_wave(step.row.wave, step.row.full_scale)
        controls.length.set_value(step.seconds)
        controls.length_unit.setCurrentText("s")
        controls.with_model.setChecked(step.row.with_model)
        self._untouched = controls.entered

    def _as_planned(self, request: RunRequest) -> RunRequest:
        """Return the next planned run's request if the typed wave and model match it.

        Record then gives the run its factors and settings, as F8 does, but keeps the typed length.
        """
        step, typed = self.planner.next, request.condition
        if step and (typed.wave, typed.with_model) == (str(step.row.wave), step.row.with_model):
            planned, self._untouched = step.request(self.context.campaign), self._controls.entered
            return replace(planned, seconds=request.seconds, waves=request.waves)
        return request


def _key(step: PlanStep | None) -> object:
    return step and (step.condition, step.seconds)
