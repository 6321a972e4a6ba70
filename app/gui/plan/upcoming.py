"""The Run page's Plan dock, and the prompt that is shown while a planned run is prepared."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame, QSizePolicy, QWidget

from app.gui.kit.banner import MESSAGE_LINES
from app.gui.kit.widgets import STRETCH, ElidedLabel, button, column, label, row, say, set_role, tip
from app.gui.plan.controller import PlanController
from app.presentation.wording import in_window_words
from app.workflows.live.states import IN_RUN, State
from app.workflows.plan.more_repeats import MoreRepeats, more_repeats, with_repeats
from app.workflows.plan.progress import PlanStep, changes
from app.workflows.plan.review import step_warnings, wave_words
from app.workflows.plan.sequence import SequencePhase
from app.workflows.rig.naming import setting_text
from config.rig import parse_rig
from config.text import counted
from daq.campaign import campaign_of
from processing.analysis.target import compare_with_target, miss_warning

_DOING = {
    SequencePhase.CHANGING: "Setting up…",
    SequencePhase.SETTLING: "Settling…",
    SequencePhase.ZEROING: "Zeroing…",
    SequencePhase.CONFIRMING: "Confirm above",
    SequencePhase.RUNNING: "Running…",
}
_ANSWERS = {
    SequencePhase.CHANGING: "Done (F8)",
    SequencePhase.SETTLING: "Zero now (F8)",
    SequencePhase.CONFIRMING: "Record anyway (F8)",
}
_LATER = 3
_MOST_LINES = 5


class Prompt(QFrame):
    """A band of the message strip, shown while the sequence waits for the tank or the operator."""

    def __init__(self, controller: PlanController) -> None:
        super().__init__()
        self._sequence = controller.sequence
        self.message = ElidedLabel(role="strong", lines=MESSAGE_LINES)
        self._banner = controller.context.banner
        self.read_all = button("Read all", self._banner.list_wanted.emit)
        self.proceed = button("", controller.advance, "primary")
        self.cancel = button("Cancel (F6)", controller.cancel)
        box = row(self.message, self.read_all, self.proceed, self.cancel)
        box.setContentsMargins(14, 0, 8, 0)
        box.setStretch(0, 1)
        self.setLayout(box)
        self.hide()
        controller.stepped.connect(self._show)

    def _show(self) -> None:
        sequence = self._sequence
        if sequence.phase in _ANSWERS:
            text = in_window_words(sequence.text)
            if sequence.needs_operator and text != self.message.text():
                self._banner.remember(sequence.text, "warning")
            self.message.setText(text)
            self.read_all.setVisible(self.isVisible() and self.message.cut_short)
            self.proceed.setText(_ANSWERS[sequence.phase])
            set_role(self, "caution" if sequence.needs_operator else "info")
        self.setVisible(sequence.phase in _ANSWERS)


class Upcoming(QWidget):
    """The Plan dock: the next planned run, its F8 button, and the outcome of the last run."""

    wanted = Signal(bool)  # the campaign has come to have a plan, or to have none

    def __init__(self, controller: PlanController, open_plan: Callable[[], object]) -> None:
        super().__init__()
        self._controller = controller
        self._context = controller.context
        self._more: MoreRepeats | None = None
        self._flagged: Path | None = None
        self._planned: bool | None = None
        self.setMinimumWidth(215)
        self.title = label(role="heading")
        self.details = label(wrap=True)
        self.caution = label(role="warning", wrap=True)
        self.go = button("", controller.advance, "primary", "Settle, zero, arm, record and judge.")
        self.open = button("Mend it…", open_plan)
        self.later = label(role="muted")
        self.miss = label(role="warning", wrap=True)
        self.add = button("", self._add_repeats, hint="As the verdict on this condition asks.")
        for text in (self.title, self.details, self.caution, self.later, self.miss, self.add):
            text.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        shown = (self.title, self.details, self.caution, self.go, self.open, self.later)
        box = column(*shown, self.miss, self.add, STRETCH, margin=4)
        box.setSpacing(3)
        self.setLayout(box)
        controller.changed.connect(self._show_plan)
        controller.stepped.connect(self._show_button)
        self._context.findings_changed.connect(self._show_outcome)
        self._show_plan()

    def _show_plan(self) -> None:
        planner = self._controller.planner
        step, progress = planner.next, planner.progress
        title, details, caution, hint, later = "", "", "", "", ""
        if planner.problem:
            caution, hint = "The plan has a mistake.", planner.problem
        elif step:
            title, every = f"Next: {step.row.name}", _details(step)
            details = "\n".join(
                line if len(line) < 50 else f"{line[:48]}…" for line in every[:_MOST_LINES]
            )
            details += " …" if len(every) > _MOST_LINES else ""
            self.details.setToolTip(tip("\n".join(every)))
            warnings = step_warnings(step)
            cautions = [warning.partition(":")[0] for warning in warnings]
            cautions += ["Change the set-up"] if changes(progress.last, step.condition) else []
            caution, hint = ". ".join(cautions), "\n".join(warnings)
            others = [each for each in progress.pending if each is not step][:_LATER]
            lines = [f"{s.row.name}  {wave_words(s.row.wave)}" for s in others]
            done = f"{progress.total - progress.left} of {progress.total} done"
            later = "\n".join([f"{done}. Then:" if lines else done, *lines])
        elif planner.plan.rows:
            title, details = "Plan done", f"All {counted(progress.total, 'run')} are saved."
        texts = (self.title, title), (self.details, details), (self.caution, caution)
        for widget, text in (*texts, (self.later, later)):
            say(widget, text)
        self.caution.setToolTip(tip(in_window_words(hint)))
        self.go.setVisible(step is not None)
        self.open.setVisible(bool(planner.problem))
        self._show_button()
        self._show_outcome()
        planned = bool(planner.problem or planner.plan.rows)
        if self._controller.counted and planned != self._planned:
            self._planned = planned
            self.wanted.emit(planned)

    def _show_button(self) -> None:
        phase, station = self._controller.sequence.phase, self._context.station
        self.go.setText(_DOING.get(phase, "Run it (F8)"))
        self.go.setEnabled(phase not in _DOING and station.state is State.READY)
        if step := self._controller.planner.next:
            now = phase in _DOING or (
                station.state in IN_RUN
                and station.request is not None
                and station.request.condition == step.condition
            )
            self.title.setText(f"{'Now' if now else 'Next'}: {step.row.name}")

    def _show_outcome(self) -> None:
        """Show whether the finished run, live or replayed, missed its target or needs repeats."""
        findings, planner = self._context.findings, self._controller.planner
        monitor, miss, self._more = findings.monitor, "", None
        if findings.final and findings.result and monitor and monitor.header and monitor.path:
            miss = miss_warning(compare_with_target(findings.result))
            self.miss.setText(f"{monitor.path.stem} missed its target.")
            if miss and monitor is self._context.station.run and monitor.path != self._flagged:
                self._flagged = monitor.path
                self._context.tell(f"{monitor.path.stem}: {miss}", "warning")
            home = campaign_of(monitor.path)
            ours = home is not None and home.folder == self._context.campaign.folder.resolve()
            usable = planner.plan.rows and not planner.problem and self._controller.counted
            if ours and usable and findings.assessment:
                verdict = findings.assessment.verdict
                self._more = more_repeats(planner.progress, monitor.header.condition, verdict)
        self.miss.setToolTip(tip(miss))
        self.miss.setVisible(bool(miss))
        if more := self._more:
            name = more.condition.name.replace("&", "&&")
            of_name = f" of {name}" if name else ""
            self.add.setText(f"Add {counted(more.lacking, 'repeat')}{of_name}")
        self.add.setVisible(more is not None and more.lacking > 0)

    def _add_repeats(self) -> None:
        planner, more = self._controller.planner, self._more
        if more and more.lacking:
            rig = parse_rig(planner.rig_text)
            self._controller.edit(with_repeats(planner.sheet, planner.progress, more, rig))
            what = more.condition.name or "this condition"
            self._context.tell(f"Added {counted(more.lacking, 'run')} of {what} to the plan.")


def _details(step: PlanStep) -> list[str]:
    planned = step.row
    model = "model in" if planned.with_model else "model OUT"
    turn = f", run {len(step.runs) + 1} of {planned.repeats}" if planned.repeats > 1 else ""
    lines = [
        wave_words(planned.wave),
        f"{step.seconds:g} s, {model}{turn}",
        *(setting_text(name, str(level)) for name, level in planned.settings.items()),
        *(f"{n} = {level}" for n, level in planned.factors.items() if n not in planned.settings),
        " ".join(planned.notes.split()),
    ]
    return list(filter(None, lines))
