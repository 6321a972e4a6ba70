"""The Runs page: every run of the campaign, and all that can be done with one or several."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QKeySequence, QShortcut, QShowEvent
from PySide6.QtWidgets import QLineEdit, QPlainTextEdit, QPushButton, QStackedWidget, QWidget

from app.gui.kit.context import Context, follow
from app.gui.kit.dialogs import choose_target
from app.gui.kit.needs import NeedButtons, for_runs
from app.gui.kit.widgets import STRETCH, ElidedLabel, button, column, keep_room, row
from app.gui.runs.listing import Listing
from app.gui.runs.remark import RemarkDialog
from app.gui.runs.table import RunTable
from app.presentation.wording import needs_of
from app.workflows.campaign.run_log import add_note
from app.workflows.runs.rejecting import reject_run, restore_run
from config.errors import TankdaqError
from config.text import counted

if TYPE_CHECKING:
    from app.gui.runs.comparing import ComparisonView

_NO_RUNS = "No runs yet. Press Record (F5), or drop a file here to import it."
_NO_MATCH = "No run holds all of these words."
_HINT = (
    "Select a run to see its notes and what is behind its flags. Double-click it to replay it.\n"
    "Hold Ctrl or Shift to select several, and then press Compare."
)
_WHY = (
    "Why is it rejected? A rejected run is kept, and can be restored. It counts neither as a "
    "repeat nor towards the plan."
)
_MOST_DETAILED = 20


class RunsPage(QStackedWidget):
    def __init__(
        self, context: Context, export: Callable[[], object], attach: Callable[[], object]
    ) -> None:
        super().__init__()
        self._context = context
        self.comparison: ComparisonView | None = None
        self._on_show: Path | None = None
        self._wanted: Path | None = None  # a run to select as soon as it is listed
        self.search = QLineEdit(clearButtonEnabled=True)
        self.search.setPlaceholderText("Search: a name, T 1.8, model out, rejected, a note…")
        self.search.setFixedWidth(340)
        self.tally = ElidedLabel(role="muted")
        self.table = RunTable()
        self.table.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.details = QPlainTextEdit(readOnly=True)
        self.details.setFixedHeight(5 * self.fontMetrics().lineSpacing() + 12)
        self._entries: dict[QPushButton, QAction] = {}
        add = self._add_action
        self.replay = add("Replay", self._replay, "Show the run on the Run page.")
        self.compare = add("Compare", self._compare, "Two or more runs, or their conditions.")
        self.edit = add("Edit…", self._edit, "Correct the target, model, rig or zero.")
        self.note = add("Note…", self._note, "Add a note to each selected run.")
        self.reject = add("Reject…", self._reject, "Leave the runs out of all results.")
        self.restore = add("Restore", self._restore, "Count rejected runs again.")
        self.export = add("Export…", export, "Samples, waves or cycles as CSV, MATLAB or HDF5.")
        self.attach = add("Attach…", attach, "Join another logger's file. Or drop it on the run.")
        self.save = button("Save list…", self._choose_target, hint="The runs listed, as CSV.")
        top = row(self.search, *self._entries, self.tally, self.save)
        top.setStretchFactor(self.tally, 1)
        self.needs = NeedButtons(for_runs(context, self.chosen), most=0)
        keep_room(self.needs.more)
        below = row(self.details, column(self.needs, STRETCH))
        self._list = QWidget()
        self._list.setLayout(box := column(top, self.table, below, margin=8))
        box.setStretch(1, 1)
        self.addWidget(self._list)

        self.listing = Listing(context, self)
        self.listing.changed.connect(self._fill)
        self.search.textChanged.connect(self._search)
        self.table.chosen_changed.connect(self._show_selected)
        self.table.activated.connect(lambda: self.replay.click())
        QShortcut(QKeySequence.StandardKey.Find, self._list, self.search.setFocus)
        changes = context.ticked, context.runs_changed, context.replay_opened
        follow(self, self.listing.refresh, *changes)

    def chosen(self) -> list[Path]:
        """Return the selected runs that are saved and can be read, oldest first."""
        return sorted(each.line.path for each in self.table.selected() if each.line.saved)

    def select(self, path: Path) -> None:
        """Show the list with this run selected, even if a search hides it or it is not yet in."""
        self._show_list()
        self.search.clear()
        self.listing.refresh()
        self._select_when_listed(path)

    def show_unfinished(self, paths: Sequence[Path]) -> None:
        self.listing.unfinished = paths

    def showEvent(self, event: QShowEvent) -> None:
        """Highlight the run on show: any other single run could be taken for it."""
        super().showEvent(event)
        self.listing.refresh()
        if self._on_show and not event.spontaneous() and len(self.table.selected()) < 2:
            self._select_when_listed(self._on_show)

    def _search(self, text: str) -> None:
        self.table.search(text)
        if not self.table.selected():
            self._select_when_listed(self._on_show)

    def _add_action(self, text: str, action: Callable[[], object], hint: str) -> QPushButton:
        """Return a button, and put the same into the table's context menu."""
        made = button(text, action, hint=hint)
        self._entries[made] = self.table.addAction(text, made.click)
        return made

    def _fill(self) -> None:
        self.table.empty = _NO_MATCH if self.listing.rows else _NO_RUNS
        self.table.show_rows(self.listing.rows)
        if (on_show := self.listing.on_show) != self._on_show:
            self._on_show = on_show
            self._select_when_listed(on_show)
        elif self._wanted:
            self._select_when_listed(self._wanted)

    def _select_when_listed(self, path: Path | None) -> None:
        listed = self.listing.listed(path) if path else None
        self.table.select([listed] if listed else [])
        self._wanted = None if listed else path

    def _show_selected(self) -> None:
        rows, saved = self.table.selected(), len(self.chosen())
        if rows:
            self._wanted = None
        text = "\n\n".join(each.details for each in rows[:_MOST_DETAILED]) or _HINT
        if text != self.details.toPlainText():  # setting it again would scroll back to the top
            self.details.setPlainText(text)
        figures = filter(None, (each.line.figure for each in rows[:_MOST_DETAILED]))
        self.needs.show_needs(needs_of([m for f in figures for m in (f.problem, *f.warnings) if m]))
        states = {each.line.state for each in rows if each.line.saved}
        possible = {
            self.replay: saved == 1,
            self.compare: bool(rows),
            self.reject: bool(states - {"rejected"}),
            self.restore: "rejected" in states,
            self.attach: saved == 1,
        }
        for each, entry in self._entries.items():
            each.setEnabled(possible.get(each, saved > 0))
            entry.setEnabled(each.isEnabled())
        shown, whole = len(self.table.rows), len(self.listing.rows)
        parts = [
            counted(whole, "run") if shown == whole else f"{shown} of {counted(whole, 'run')}",
            f"{len(rows)} selected" if len(rows) > 1 else "",
            f"{self.listing.waiting} being analysed" if self.listing.waiting else "",
        ]
        self.tally.setText(", ".join(filter(None, parts)))
        self.save.setEnabled(shown > 0)

    def _replay(self) -> None:
        try:
            self._context.open_run(self.chosen()[0])
        except TankdaqError as error:
            self._context.tell(str(error), "error")

    def _compare(self) -> None:
        from app.gui.runs.comparing import ComparisonView

        if self.comparison is None:
            self.comparison = ComparisonView(self._context, self._show_list)
            self.addWidget(self.comparison)
        lines = sorted((each.line for each in self.table.selected()), key=lambda line: line.path)
        # Several repeats of each of several targets were surely selected for their conditions.
        targets = {repr(line.condition) for line in lines}
        self.setCurrentWidget(self.comparison)
        self.comparison.show_runs([line.path for line in lines], 1 < len(targets) < len(lines))
        self.comparison.back.setFocus()

    def _show_list(self) -> None:
        self.setCurrentWidget(self._list)
        self.table.setFocus()

    def _edit(self) -> None:
        self._context.edit_wanted.emit(self.chosen(), None)

    def _note(self) -> None:
        prompt = "The note is kept beside the run with its time, and appears in the report."
        RemarkDialog(self._context, "Add note", prompt, self.chosen(), add_note, self).show()

    def _reject(self) -> None:
        rejected = {e.line.path for e in self.table.selected() if e.line.state == "rejected"}
        paths = [path for path in self.chosen() if path not in rejected]
        RemarkDialog(self._context, "Reject", _WHY, paths, reject_run, self).show()

    def _restore(self) -> None:
        try:
            for path in self.chosen():
                restore_run(path)
        except TankdaqError as error:
            self._context.tell(str(error), "error")
        self._context.reload_choices()

    def _choose_target(self) -> None:
        proposal = self._context.campaign.reports_folder / "run-log.csv"
        choose_target(self, "Save the list of runs", proposal, "CSV (*.csv)", self.save_to)

    def save_to(self, target: Path) -> None:
        self.listing.export(target, [each.line.path for each in self.table.rows])
