"""The rows of the Runs page, kept up with the folder, the station and the background analysis."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from app.gui.kit.context import Context
from app.gui.kit.tasks import Progress, Task
from app.presentation.run_list import RunRow
from app.workflows.campaign.run_figures import RunFigure, RunFigures
from app.workflows.campaign.run_log import LogLine, export_log, log_line, unfinished_line
from app.workflows.live.states import IN_RUN, State
from app.workflows.runs.amending import selection_changes
from app.workflows.runs.run_list import RunEntry
from config.text import counted

RECORDING, REPLAY, LAST_RUN = "● RECORDING", "▶ REPLAY", "LAST RUN"


class Listing(QObject):
    changed = Signal()

    def __init__(self, context: Context, parent: QObject) -> None:
        super().__init__(parent)
        self._context = context
        self._figures = RunFigures(context.campaign)
        self._folder = context.campaign.runs_folder.resolve()
        self._entries: list[RunEntry] | None = None
        self._task: Task | None = None
        self._working = False
        self._state: object = None
        self._made: dict[str, tuple[object, RunRow]] = {}
        self.unfinished: Sequence[Path] = ()  # other programs' runs, and those cut short
        self.rows: list[RunRow] = []  # newest first
        self.on_show: Path | None = None  # the run of the Run page's figures
        self.waiting = 0  # how many runs have no figure yet
        context.calibrations_changed.connect(self._start_afresh)

    def listed(self, path: Path) -> Path | None:
        """Return the path under which a run is listed; None if it is not, or is from elsewhere."""
        name = self._name(path)
        return next((row.line.path for row in self.rows if row.line.path.name == name), None)

    def refresh(self) -> None:
        """Bring the rows up to date. It costs next to nothing if they are."""
        station, watched = self._context.station, self._context.station.analysed
        if self._entries is not self._context.runs:
            self._entries = self._context.runs
            self._figures.follow(self._entries)
            self._analyse()
        path, selection = (watched.path, watched.selection) if watched else (None, None)
        recording = station.run if station.state in (State.RECORDING, State.SAVING) else None
        state = path, selection, bool(station.replay), recording, self.unfinished
        if state == self._state and not self._working:
            return
        self._state, self.on_show, shown = state, path, self._name(path)
        marks = {shown: REPLAY if station.replay else LAST_RUN}
        if recording:
            marks[self._name(recording.path)] = RECORDING
        rows, self.waiting = [], 0
        for entry in self._entries[::-1]:
            figure, name = self._figures.of(entry), entry.path.name
            # A window that was dragged a moment ago is not among the listed choices yet.
            if name == shown and selection and entry.choices:
                figure = None if selection_changes(entry.choices.selection, selection) else figure
            self.waiting += bool(entry.run and not figure)
            rows.append(self._row(entry, figure, marks.get(name, "")))
        rows[:0] = [RunRow(line, marks.get(line.path.name, "")) for line in self._unsaved()]
        if rows != self.rows or not rows:
            self.rows = rows
            self.changed.emit()

    def export(self, target: Path, paths: Sequence[Path]) -> None:
        """Write these runs' lines as CSV, once all of them have their figures."""
        context, saved = self._context, {entry.path: entry for entry in self._context.runs}
        entries = [saved[path] for path in paths if path in saved]
        figures, recording = RunFigures(context.campaign), context.station.state in IN_RUN
        figures.follow(context.runs)

        def work(progress: Progress) -> None:
            figures.work_out(progress, recording, entries)
            export_log(target, [log_line(entry, figures.of(entry)) for entry in entries])

        told = f"Saved the list of {counted(len(entries), 'run')} as {target.name}."
        context.tasks.start(f"Saving {target.name}", work, lambda _: context.tell(told))

    def _name(self, path: Path | None) -> str:
        return path.name if path and path.parent.resolve() == self._folder else ""

    def _row(self, entry: RunEntry, figure: RunFigure | None, mark: str) -> RunRow:
        inputs, name = (entry, figure, mark), entry.path.name
        if name not in self._made or self._made[name][0] != inputs:
            self._made[name] = inputs, RunRow(log_line(entry, figure), mark)
        return self._made[name][1]

    def _unsaved(self) -> list[LogLine]:
        """Return a line for the run that is being recorded, and for each unfinished one."""
        run, lines = self._context.station.run, {}
        for path in self.unfinished:
            lines[path.name] = unfinished_line(path)
        if run and run.path and (run.length_s is None or run.path.exists()):
            ours = self._context.station.state in IN_RUN or run.path.exists()
            lines[run.path.name] = unfinished_line(run.path, run.header if ours else None)
        saved = {entry.path.name for entry in self._entries or ()}
        return [line for name, line in lines.items() if name not in saved]

    def _start_afresh(self) -> None:
        """Forget the figures: a later check of a calibration changes their uncertainty."""
        self._figures.forget()
        self._entries = None

    def _analyse(self) -> None:
        context = self._context
        if self._task:
            self._task.cancel()
        self._state, self._working = None, bool(self._figures.waiting())
        if self._working:
            recording = context.station.state in IN_RUN
            self._task = context.tasks.start(
                "",
                lambda progress: self._figures.work_out(progress, recording),
                self._ended,
                self._failed,
                self,
            )

    def _ended(self, _: object = None) -> None:
        self._state, self._working = None, False

    def _failed(self, text: str) -> None:
        self._ended()
        self._context.tell(f"The runs' figures could not be worked out. {text}", "error")
