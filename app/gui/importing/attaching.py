"""The dialog that joins another logger's file to a run, and shows how the two are aligned."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QDialog, QSizePolicy, QWidget

from app.gui.importing.reading import ReadingOptionsForm
from app.gui.kit.chart_plot import ChartPlot
from app.gui.kit.context import Context
from app.gui.kit.dialogs import choose_file
from app.gui.kit.tasks import Progress, Task
from app.gui.kit.widgets import STRETCH, NumberField, button, column, label, row, say, set_items
from app.presentation.attaching import drift_chart, overlay_chart
from app.presentation.chart import Chart
from app.presentation.wording import in_window_words
from app.workflows.attaching.aligning import (
    NEAR_S,
    Joining,
    Placing,
    attach,
    propose,
    usual_placing,
)
from app.workflows.attaching.reading import Candidate
from config.errors import InputError
from daq.formats.importing.preview import ImportPreview, preview_file
from processing.signals.matching import UnclearMatchError

_BY_OFFSET, _BY_SIGNAL = "an offset", "a signal that both hold"
_NOT_YET = "The alignment appears here."
_MOST_WARNINGS = 3


class AttachDialog(QDialog):
    def __init__(self, context: Context, run_path: Path, source: Path, parent: QWidget) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Attach a file")
        self._context, self._run_path, self._source = context, run_path, source
        self._rig: Path | None = None
        self._task: Task | None = None
        self._candidate: Candidate | None = None
        self.proposal: Joining | None = None

        self.reading = ReadingOptionsForm(source)
        self.way, self.ours, self.theirs = QComboBox(), QComboBox(), QComboBox()
        self.way.addItems([_BY_SIGNAL, _BY_OFFSET])
        self.offset, self.within = NumberField("The offset"), NumberField("The offset's limits")
        for name, box in (("Align by", self.way), ("Run's", self.ours), ("File's", self.theirs)):
            box.setAccessibleName(name)
            box.setMinimumContentsLength(12)
            box.activated.connect(self._align)
        for field in (self.offset, self.within):
            field.textEdited.connect(self._align)
        self._signals = QWidget()
        self._signals.setLayout(row(label("Run's"), self.ours, label("File's"), self.theirs))
        self.overlay, self.drift = ChartPlot(_NOT_YET), ChartPlot(_NOT_YET)
        self.status, self.warnings = label(wrap=True), label(role="warning", wrap=True)
        self.save = button("Attach", self._attach, "primary")
        self._lay_out()
        self.reading.changed.connect(self._read)
        self._read()

    def use_rig(self, path: Path) -> None:
        self._rig = path
        self._read()

    def done(self, result: int) -> None:
        self._start_again("")
        super().done(result)

    def _lay_out(self) -> None:
        def choose_rig() -> None:
            choose_file(self, "The file's rig", self._source.parent, "Rigs (*.toml)", self.use_rig)

        def import_instead() -> None:
            from app.gui.importing.dialog import ImportDialog

            ImportDialog(self._context, [self._source], self.parentWidget() or self).show()
            self.reject()

        title = label(f"Attach {self._source.name} to {self._run_path.stem}", "heading")
        title.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        top = row(title, button("Load rig…", choose_rig, hint="Says which column is which channel"))
        top.setStretch(0, 1)
        timing = (label("File starts at (s)"), self.offset, label("± (s)"), self.within)
        charts = row(self.overlay, self.drift)
        charts.setStretch(0, 3)
        charts.setStretch(1, 2)
        instead = button("Import as a new run…", import_instead)
        box = column(
            top,
            self.reading,
            row(label("Align by"), self.way, self._signals, *timing, STRETCH),
            charts,
            self.status,
            self.warnings,
            row(instead, STRETCH, button("Cancel", self.reject), self.save),
            margin=10,
        )
        box.setStretch(3, 1)
        self.setLayout(box)
        self.resize(1100, 640)

    def _start_again(self, status: str) -> None:
        if self._task:
            self._task.cancel()
        self.proposal = None
        self.save.setEnabled(False)
        say(self.status, status, "muted")
        say(self.warnings, "")
        for chart in (self.overlay, self.drift):
            chart.show_chart(Chart(note=_NOT_YET))

    def _read(self) -> None:
        self._start_again("Reading the file…")
        self._candidate = None
        try:
            options = replace(self.reading.options(), rig=self._rig)
        except InputError as error:
            self._fail(str(error))
            return
        run_path, source, tasks = self._run_path, self._source, self._context.tasks

        def work(progress: Progress) -> tuple[Candidate, Placing | None]:
            candidate = Candidate(run_path, source, options, progress)
            return candidate, usual_placing(candidate)

        def previewed(preview: ImportPreview) -> None:
            self.reading.offer(preview)
            read()

        def read(_problem: str = "") -> None:
            self._task = tasks.start(f"Reading {source.name}", work, self._offer, self._fail)

        self._task = tasks.start("", lambda _: preview_file(source, options), previewed, read)

    def _offer(self, found: tuple[Candidate, Placing | None]) -> None:
        self._candidate, usual = found
        set_items(self.ours, self._candidate.comparable)
        set_items(self.theirs, self._candidate.file.setup.rig.input_names)
        if usual and usual.signals:
            self.ours.setCurrentText(usual.signals[0])
            self.theirs.setCurrentText(usual.signals[1])
        elif not self.offset.text():
            self.way.setCurrentText(_BY_OFFSET)
            self.offset.set_value(usual.offset_s if usual else None)
            self.within.set_value(usual.within_s if usual else None)
        self._align()

    def _align(self) -> None:
        by_signal = self.way.currentText() == _BY_SIGNAL
        self._signals.setEnabled(by_signal)
        self.offset.setPlaceholderText("roughly" if by_signal else "")
        self.within.setPlaceholderText(f"{NEAR_S:g}" if by_signal else "unknown")
        if (candidate := self._candidate) is None:
            return
        self._start_again("Aligning…")
        signals = (self.ours.currentText(), self.theirs.currentText()) if by_signal else None
        try:
            placing = Placing(signals, self.offset.optional(), self.within.optional())
        except InputError as error:
            self._fail(str(error))
            return
        if not by_signal and placing.offset_s is None:
            say(
                self.status,
                "Enter the run's time at the file's first sample, or align by a signal.",
            )
            return

        def work(_: object) -> Joining:
            try:
                return propose(candidate, placing)
            except UnclearMatchError as error:
                raise InputError(
                    f"{error} Choose another signal, such as a trigger or a tap; enter roughly "
                    "when the file starts; or align by an offset."
                ) from error

        self._task = self._context.tasks.start("Aligning", work, self._show, self._fail)

    def _fail(self, problem: str) -> None:
        say(self.status, in_window_words(problem), "error")

    def _show(self, proposal: Joining) -> None:
        self.proposal, warnings = proposal, proposal.attachment.warnings
        self.overlay.show_chart(overlay_chart(proposal))
        self.drift.show_chart(drift_chart(proposal))
        say(self.status, " ".join(proposal.sentences), "")
        more = len(warnings) - _MOST_WARNINGS
        rest = [f"The results will show {more} more warnings."] if more > 0 else []
        say(self.warnings, in_window_words("\n".join([*warnings[:_MOST_WARNINGS], *rest])))
        self.save.setEnabled(True)

    def _attach(self) -> None:
        context, names = self._context, f"{self._source.name} to {self._run_path.stem}"

        def done(_: None) -> None:
            context.reload_choices()
            context.tell(f"Attached {names}.")

        if proposal := self.proposal:
            context.tasks.start(f"Attaching {names}", lambda _: attach(proposal), done)
            self.accept()
