"""The Runs page's place in the window, and what must go on while the page is not open."""

from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QFileSystemWatcher, QObject, QPoint, QTimer, Signal
from PySide6.QtWidgets import QWidget

from app.gui.shell import Shell
from app.workflows.live.states import IN_RUN
from app.workflows.runs.run_list import RunEntry, list_runs
from daq.recorder.disk.recovery import unfinished

if TYPE_CHECKING:
    from app.gui.runs.page import RunsPage

_SETTLING_MS = 1000  # a copy of many runs is listed once a second, not once for each file


class RunsHub(QObject):
    """It watches the runs' folder, builds the page when that is first opened, and acts on runs."""

    attach_wanted = Signal()

    def __init__(self, window: Shell) -> None:
        super().__init__(window)
        self._window = window
        self._context = context = window.context
        self._page: RunsPage | None = None
        self._unfinished: list[Path] = []
        window.pages.add("Runs", self._make_page)
        context.run_wanted.connect(lambda path: self.open().select(path))
        # Runs also come from a command, another window, or a recorder that outlived its window.
        self._delay = QTimer(self, singleShot=True, interval=_SETTLING_MS)
        self._delay.timeout.connect(self._rescan)
        self._watcher = QFileSystemWatcher(self)
        self._watcher.directoryChanged.connect(
            lambda: self._delay.isActive() or self._delay.start()
        )
        context.runs_changed.connect(self._watch)

    def open(self) -> "RunsPage":
        self._window.pages.open("Runs")
        assert self._page
        return self._page

    def chosen(self, verb: str) -> list[Path]:
        """Return the runs that a menu entry is for: those selected, or else the one on show.

        The selection counts only while it is in sight. With no run, the user is asked for one.
        """
        watched = self._context.station.analysed
        if self._page and self._page.isVisible():
            paths = self._page.chosen()
        else:
            paths = [watched.path] if watched and watched.path and watched.path.is_file() else []
        if not paths:
            self.open()
            self._context.tell(f"Select the saved run to {verb} first.", "warning")
        return paths

    def run_at(self, on_screen: QPoint) -> Path | None:
        """Return the readable run whose row is at this point of the screen."""
        row = self._page.table.row_at(on_screen) if self._page else None
        return row.line.path if row and row.line.saved else None

    def edit(self) -> None:
        if paths := self.chosen("edit"):
            self._context.edit_wanted.emit(paths, None)

    def export(self) -> None:
        from app.gui.exporting import ExportDialog

        if paths := self.chosen("export"):
            ExportDialog(self._context, paths, self._window).show()

    def _make_page(self) -> QWidget:
        from app.gui.runs.page import RunsPage

        self._page = RunsPage(self._context, self.export, self.attach_wanted.emit)
        self._page.show_unfinished(self._unfinished)
        return self._page

    def _watch(self) -> None:
        """Watch the runs' folder, which need not exist before the first run."""
        folder = self._context.campaign.runs_folder
        if not self._watcher.directories() and folder.is_dir():
            self._watcher.addPath(str(folder))
            self._delay.start()

    def _rescan(self) -> None:
        context, campaign = self._context, self._context.campaign
        listed = context.runs

        def look(_: object) -> tuple[list[RunEntry], list[Path]]:
            return list_runs(campaign), unfinished(campaign)

        def found(seen: tuple[list[RunEntry], list[Path]]) -> None:
            saved, begun = seen
            self._unfinished = [] if context.station.state in IN_RUN else begun
            if self._page:
                self._page.show_unfinished(self._unfinished)
            if listed is not context.runs:
                self._delay.start()
            elif saved != listed:
                context.reload_runs()

        if context.station.state in IN_RUN:
            self._delay.start()  # the look can wait until the run has ended
        elif self._window.isVisible():
            context.tasks.start("", look, found)
