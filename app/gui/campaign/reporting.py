"""The Report window: the user's own text for the report, and the writing and opening of it."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path

from PySide6.QtCore import QEvent, QUrl
from PySide6.QtGui import QDesktopServices, QHideEvent, QShowEvent
from PySide6.QtWidgets import QComboBox, QDialog, QPlainTextEdit, QPushButton

from app.gui.campaign.prose import ProseEditor
from app.gui.kit.dialogs import choose_target
from app.gui.kit.needs import NeedButtons, for_rig
from app.gui.kit.tasks import Task
from app.gui.kit.widgets import STRETCH, button, column, label, row
from app.gui.shell import Shell
from app.presentation.wording import in_window_words, needs_of
from app.report.writing import Options, WrittenReport, default_path, write_report
from app.workflows.live.states import IN_RUN


class ReportDialog(QDialog):
    """`options` gives the Campaign page's scale and regression."""

    def __init__(self, window: Shell, options: Callable[[], Options]) -> None:
        super().__init__(window)
        self.setWindowTitle("Report")
        self.resize(900, 540)
        self._context = context = window.context
        self._options = options
        self._page = default_path(context.campaign)
        self._task: Task | None = None
        self._lines: tuple[str, ...] = ()  # the last outcome
        self.editor = ProseEditor(context, self)
        window.losses.append(self.editor.loss)
        self.scale = QComboBox()
        self.scale.addItems(["At model scale", "At full scale"])
        self.scale.currentIndexChanged.connect(self._show_last)
        self.needs = NeedButtons(for_rig(context), most=1)
        self.outcome = QPlainTextEdit(readOnly=True)
        self.outcome.setFixedHeight(6 * self.fontMetrics().lineSpacing() + 12)
        self.write = button("Write the report", lambda: self.write_to(self._usual()), "primary")
        self.write_as = button("Write as…", self._choose_target, hint="Under another name.")
        self.open_page = button("Open the report", lambda: self._open(self._page))
        self.folder = button("Show its folder", lambda: self._open(self._page.parent))
        opening = self.open_page, self.folder, STRETCH, self.needs, button("Close", self.close)
        actions = row(self.write, self.scale, self.write_as, *opening)
        about = "The figures, tables and charts come from the runs. Add your own text here."
        self.setLayout(column(label(about), self.editor, self.outcome, actions, margin=12))
        for each in self.findChildren(QPushButton):
            each.setAutoDefault(False)  # Enter in the title must not write the report

    def write_to(self, path: Path, asked: bool = False) -> None:
        """Write the report. Another program's file is replaced only if the user was `asked`."""
        if problem := self.editor.loss():
            self._say(problem)
            return
        campaign, full_scale = self._context.campaign, self.scale.currentIndex() == 1
        options = replace(self._options(), full_scale=full_scale, replace=asked)
        if self._task:
            self._task.cancel()
        with suppress(OSError):
            campaign.reports_folder.mkdir(exist_ok=True)
        self.outcome.setPlainText("Writing the report… It goes on if you close this window.")
        self._task = self._context.tasks.start(
            "Writing the report",
            lambda progress: write_report(campaign, path, options, progress),
            self._written,
            self._failed,
        )

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if not event.spontaneous() and (self._task is None or self._task.cancelled):
            if self._options().full_scale:
                self.scale.setCurrentIndex(1)
            self._show_last()

    def hideEvent(self, event: QHideEvent) -> None:
        if problem := self.editor.loss():
            self._context.tell(problem, "error")
        super().hideEvent(event)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.ActivationChange and self.isVisible():
            self.editor.synchronise()  # the user may be going to another editor, or coming from one
        super().changeEvent(event)

    def _usual(self) -> Path:
        """Return the chosen scale's own file, so that one report never replaces the other."""
        return default_path(self._context.campaign, self.scale.currentIndex() == 1)

    def _show_last(self) -> None:
        self._page = self._usual()
        try:
            made = datetime.fromtimestamp(self._page.stat().st_mtime).astimezone()
            # A folder's time changes whenever a file in it is added or replaced.
            runs = self._context.campaign.runs_folder
            old = runs.is_dir() and runs.stat().st_mtime > made.timestamp()
            since = " The runs have changed since, so write it again." if old else ""
            self._say(f"{self._page.name} was last written on {made:%Y-%m-%d at %H:%M}.{since}")
        except OSError:
            self._say(f"The report {self.scale.currentText().lower()} has not been written yet.")

    def _choose_target(self) -> None:
        chosen = partial(self.write_to, asked=True)
        choose_target(self, "Write the report", self._usual(), "Web pages (*.html)", chosen)

    def _say(self, *lines: str) -> None:
        self._lines = lines
        self.outcome.setPlainText("\n".join(map(in_window_words, lines)))
        self.needs.show_needs(needs_of(lines))
        for each in (self.open_page, self.folder):
            each.setEnabled(self._page.is_file())

    def _written(self, written: WrittenReport) -> None:
        self._task, self._page = None, written.page
        self._say(f"Wrote {written.page} and its tables.", *written.warnings)
        self._context.tell(f"Wrote {written.page.name} and its tables.")
        if self._context.station.state not in IN_RUN:  # a browser would cover the Stop button
            self._open(written.page)

    def _failed(self, text: str) -> None:
        self._task = None
        self._say(f"The report was not written. {text}")
        self._context.tell(f"The report was not written. {text}", "error")

    def _open(self, path: Path) -> None:
        """Open a page or a folder. Success means only that a program was asked, so say where."""
        program = "file manager" if path.is_dir() else "web browser"
        if QDesktopServices.openUrl(QUrl.fromLocalFile(str(path.resolve()))):
            told = f"Opening it in your {program}. If nothing appears, open it yourself:"
        else:
            told = f"No {program} could be started. Open it yourself, here or on another computer:"
        lines = f"{told} {path.resolve()}", *map(in_window_words, self._lines)
        self.outcome.setPlainText("\n".join(lines))
