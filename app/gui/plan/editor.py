"""The Plan page: the sheet, and the buttons that edit it."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QLocale, Qt, QUrl
from PySide6.QtGui import QDesktopServices, QKeySequence, QShortcut
from PySide6.QtWidgets import QSizePolicy, QWidget

from app.gui.kit.context import follow
from app.gui.kit.widgets import STRETCH, button, column, label, row, set_role, tip
from app.gui.plan.controller import PlanController
from app.gui.plan.dialog import DesignDialog
from app.gui.plan.factors import FactorBox
from app.gui.plan.grid import SheetView
from app.presentation.wording import in_window_words
from app.workflows.plan.generating import sheet_of
from app.workflows.plan.review import row_warnings, summary, tank_time
from app.workflows.plan.sheet import Sheet
from config.errors import InputError
from config.rig import parse_rig

_EMPTY = (
    "This campaign has no plan, and runs can be recorded without one.\n\n"
    "With a plan, F8 takes you through each run, and the campaign keeps count of what is done.\n"
    "Press Generate for a designed plan or the ITTC's waves, or Add row to type your own.\n"
    "A plan.csv saved from Excel into the campaign's folder appears here too."
)
_FIRST_ROW = {
    "wave": "regular",
    "height [m]": "0.06",
    "period [s]": "1.8",
    "scale": "model",
    "model": "yes",
    "repeats": "3",
}
_MOST_LINES = 3


class PlanEditor(QWidget):
    def __init__(self, controller: PlanController) -> None:
        super().__init__()
        self._controller = controller
        self._planner = controller.planner
        self.grid = SheetView()
        self.grid.cells.edited.connect(controller.edit)
        self.generate = button("Generate…", self._generate, hint="From factors and a design.")
        self.add_row = button("Add row", self._add_row, hint="A copy of the selected row.")
        self.remove = button("Remove rows", self._remove_rows)
        self.up = button("Up", lambda: self._move(-1), hint="Run the selected rows sooner.")
        self.down = button("Down", lambda: self._move(1), hint="Run the selected rows later.")
        self.run_next = button("Run next", self._run_next, hint="Take this row out of turn.")
        self.heading = FactorBox(parse_rig(self._planner.rig_text))
        self.heading.setFixedWidth(210)
        self.add_column = button("Add column", self._add_column)
        self.remove_column = button("Remove column", self._remove_column)
        self.undo = button("Undo", lambda: controller.apply(self._planner.undo), hint="Ctrl+Z")
        self.spreadsheet = button("Open in spreadsheet", self._open, hint=str(self._planner.path))
        shortcut = QShortcut(QKeySequence(QKeySequence.StandardKey.Undo), self.grid)
        shortcut.setContext(Qt.ShortcutContext.WidgetShortcut)
        shortcut.activated.connect(self.undo.click)
        self.empty = label(_EMPTY, "muted", wrap=True)
        self.empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.status = label(wrap=True)
        self.remarks = label(wrap=True)
        self.remarks.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        rows = (self.add_row, self.remove, self.up, self.down, self.run_next)
        columns = (self.heading, self.add_column, self.remove_column)
        tools = row(self.generate, *rows, STRETCH, *columns, STRETCH, self.undo, self.spreadsheet)
        box = column(tools, self.grid, self.empty, self.status, self.remarks, margin=8)
        box.setStretch(1, 1)
        box.setStretch(2, 1)
        self.setLayout(box)
        self.grid.selectionModel().selectionChanged.connect(self._enable)
        self._shown_rig = ""
        follow(self, self._show, controller.changed)

    def _show(self) -> None:
        planner, grid = self._planner, self.grid
        rig = parse_rig(planner.rig_text)
        if planner.rig_text != self._shown_rig:
            self._shown_rig = planner.rig_text
            self.heading.offer(rig)
        if planner.sheet != grid.cells.sheet and not grid.cells.saving:
            grid.drop_editor()  # the row being edited may have moved
        scrolled, fresh = grid.verticalScrollBar().value(), planner.sheet != grid.cells.sheet
        grid.cells.present(planner.sheet, planner.plan, planner.progress, rig, planner.next)
        if fresh:
            grid.fit_columns()
            grid.verticalScrollBar().setValue(scrolled)
        grid.setVisible(bool(planner.sheet.rows))
        self.empty.setVisible(not planner.sheet.rows)
        self.empty.setText("The plan cannot be read." if planner.unreadable else _EMPTY)
        progress = planner.progress
        time = f" {tank_time(progress, planner.runs)}" if progress.left else ""
        self.status.setText(
            summary(progress) + time if progress.steps and not planner.problem else ""
        )
        lines = planner.problem.splitlines() or planner.warnings + row_warnings(progress.pending)
        lines = [in_window_words(line) for line in lines]
        more = len(lines) - _MOST_LINES
        rest = f" ({more} more)" if more > 0 else ""
        self.remarks.setText("\n".join(lines[:_MOST_LINES]) + rest)
        self.remarks.setToolTip(tip("\n".join(lines[:40])))
        self.remarks.setVisible(bool(lines))
        set_role(self.remarks, "error" if planner.problem else "warning")
        self._enable()

    def _enable(self) -> None:
        planner, chosen = self._planner, self.grid.selected_rows()
        for each in (self.remove, self.up, self.down, self.run_next, self.remove_column):
            each.setEnabled(bool(chosen))
        self.add_row.setEnabled(not planner.unreadable)
        self.add_column.setEnabled(bool(planner.sheet.headings))
        self.undo.setEnabled(planner.can_undo)
        self.spreadsheet.setEnabled(bool(planner.sheet.headings) or planner.unreadable)

    def _blank(self) -> Sheet:
        """Return an empty sheet with the delimiter that spreadsheets use in this locale."""
        return Sheet(delimiter=";" if QLocale.system().decimalPoint() == "," else ",")

    def _generate(self) -> None:
        DesignDialog(self._controller, self._blank(), self).show()

    def _add_row(self) -> None:
        sheet, rig = self._planner.sheet, parse_rig(self._planner.rig_text)
        numbers = [planned.number for planned in self._planner.plan.rows]
        chosen = self.grid.selected_rows() or [sheet.index(number) for number in numbers[-1:]]
        if chosen:
            index = chosen[-1] + 1
            kept = zip(sheet.columns(rig), sheet.rows[chosen[-1]], strict=True)
            cells = tuple("" if each.role in ("name", "notes") else text for each, text in kept)
            sheet = sheet.with_rows(index, [cells])
        else:
            first, index = sheet_of([_FIRST_ROW]), len(sheet.rows)
            sheet = sheet if sheet.headings else replace(self._blank(), headings=first.headings)
            sheet = sheet.with_sheet(index, first, rig)
        self._controller.edit(sheet)
        self.grid.select_rows([index])

    def _remove_rows(self) -> None:
        sheet, chosen = self._planner.sheet, set(self.grid.selected_rows())
        kept = tuple(cells for index, cells in enumerate(sheet.rows) if index not in chosen)
        self._controller.edit(replace(sheet, rows=kept))

    def _move(self, by: int) -> None:
        sheet, chosen = self._planner.sheet, self.grid.selected_rows()
        if chosen and chosen[0] + by >= 0 and chosen[-1] + by < len(sheet.rows):
            rows = list(sheet.rows)
            for index in chosen[::-by]:
                rows[index], rows[index + by] = rows[index + by], rows[index]
            self._controller.edit(replace(sheet, rows=tuple(rows)))
            self.grid.select_rows([index + by for index in chosen])

    def _run_next(self) -> None:
        for index in self.grid.selected_rows()[:1]:
            if step := self.grid.cells.step(index):
                self._controller.apply(partial(self._planner.choose, step))

    def _add_column(self) -> None:
        sheet, heading = self._planner.sheet, self.heading.heading
        if not heading:
            raise InputError("Type or choose the new column's heading first.")
        if heading.casefold() in map(str.casefold, sheet.headings):
            raise InputError(f"The plan has a column '{heading}' already.")
        self._controller.edit(sheet.with_column(heading))
        self.heading.setEditText("")

    def _remove_column(self) -> None:
        cells = self.grid.cells
        at = cells.place(self.grid.currentIndex().column())
        if at is None or cells.columns[at].role in ("wave", "height", "period"):
            raise InputError("The plan needs this column. Select a cell in another.")
        self._controller.edit(cells.sheet.without_column(at))

    def _open(self) -> None:
        if not QDesktopServices.openUrl(QUrl.fromLocalFile(self._planner.path.absolute())):
            raise InputError(f"No program is set to open CSV files. Open {self._planner.path}.")
