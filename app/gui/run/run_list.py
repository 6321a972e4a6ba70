"""The campaign's saved runs."""

from PySide6.QtWidgets import QHeaderView, QWidget

from app.gui.kit.context import Context, follow
from app.gui.kit.widgets import TextTable, button, column, label
from app.workflows.run_list import RunEntry


def _state(entry: RunEntry) -> str:
    if entry.run is None:
        return "unreadable"
    if entry.choices and entry.choices.rejected:
        return "rejected"
    if entry.run.status != "complete":
        return entry.run.status
    alarmed = any(event.kind == "alarm" for event in entry.run.events)
    seconds = entry.run.seconds
    length = f"{seconds:.0f} s" if seconds < 3600 else f"{seconds / 3600:.1f} h"
    return f"{length} ⚠" if alarmed else length


def _details(entry: RunEntry) -> str:
    if entry.run is None:
        return entry.problem
    header = entry.run.header
    lines = (
        entry.path.name,
        f"{header.started.astimezone():%Y-%m-%d %H:%M}, {entry.run.seconds:.1f} s",
        header.condition.wave,
        "" if header.condition.with_model else "Without the model",
        "Simulated" if header.source.simulated else "",
        entry.run.cause,
        entry.choices and entry.choices.rejected,
    )
    return "\n".join(line for line in lines if isinstance(line, str) and line)


class RunList(QWidget):
    """Newest first."""

    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self._entries: list[RunEntry] = []
        self.table = TextTable(("Run", "State"))
        header = self.table.horizontalHeader()
        header.setStretchLastSection(False)
        header.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        header.setSectionResizeMode(1, QHeaderView.ResizeMode.ResizeToContents)
        self.table.activated.connect(lambda: self._replay())
        self._empty = label("No runs yet. Press Record, or drop a file here.", "muted", wrap=True)
        self.replay = button("Replay", self._replay, hint="Or double-click a run.")
        self.setLayout(column(self._empty, self.table, self.replay, margin=4))
        self.setMinimumWidth(200)
        follow(self, self._fill, context.runs_changed)
        context.replay_opened.connect(self._select_replayed)

    def selected(self) -> list[RunEntry]:
        return [self._entries[index.row()] for index in self.table.selectionModel().selectedRows()]

    def _fill(self) -> None:
        grown = len(self._context.runs) != len(self._entries)
        self._entries = self._context.runs[::-1]
        self.table.set_rows(
            [(entry.path.stem, _state(entry)) for entry in self._entries],
            [_details(entry) for entry in self._entries],
        )
        if grown:
            self.table.selectRow(0)
            self._select_replayed()
        self._empty.setVisible(not self._entries)
        self.replay.setEnabled(bool(self._entries))

    def _select_replayed(self) -> None:
        if replay := self._context.station.replay:
            paths = [entry.path.absolute() for entry in self._entries]
            if (path := replay.run.path.absolute()) in paths:
                self.table.selectRow(paths.index(path))

    def _replay(self) -> None:
        for entry in self.selected()[:1]:
            self._context.open_run(entry.path)
