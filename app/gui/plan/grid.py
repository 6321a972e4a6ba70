"""The plan's sheet as a table that is edited as a spreadsheet is."""

import csv
import io
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QColor, QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import (
    QComboBox,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
    QWidget,
)

from app.gui.kit.theme import themes
from app.gui.kit.widgets import tip
from app.gui.plan.factors import column_title
from app.presentation.wording import in_window_words
from app.workflows.plan.progress import PlanProgress, PlanStep
from app.workflows.plan.review import step_warnings, wave_words
from app.workflows.plan.sheet import Sheet
from config.plan import Plan, PlanColumn, Role
from config.rig import Rig
from config.wave import TRANSIENT_SHAPES, WORDS

_Index = QModelIndex | QPersistentModelIndex
_Data = Qt.ItemDataRole
_BEFORE, _AFTER = ("Done",), ("At the other scale", "Warnings")
_CHOICES: dict[Role, tuple[str, ...]] = {
    "wave": ("regular", "jonswap", "bretschneider", *TRANSIENT_SHAPES, *WORDS),
    "scale": ("model", "full"),
    "model": ("yes", "no"),
}
_HINTS: dict[Role, str] = {
    "height": "H, or Hs for a sea, or a focused or solitary wave's crest, at the row's scale.",
    "period": "T, or Tp for a sea, at the row's scale.",
    "scale": "Whether the row's height, period and times are at model or full scale.",
    "model": "Whether the model is in the tank.",
    "repeats": "How many runs in a row. 0 skips the row.",
    "length": "At the row's scale. If empty, what the wave needs.",
    "factor": "Your own factor: runs that differ in it are not repeats.",
    "setting": "Takes the place of the rig's value, in the recording and in its analysis.",
}
_WIDEST_PX = 230


class SheetModel(QAbstractTableModel):
    """The table model of a sheet, with computed, read-only columns before and after its own."""

    edited = Signal(object)  # the sheet with the user's edit
    presented = Signal()  # in place of dataChanged, which would wipe a cell that is being typed in

    def __init__(self) -> None:
        super().__init__()
        self.sheet = Sheet()
        self.columns: list[PlanColumn] = []
        self._steps: dict[int, PlanStep] = {}
        self._problems: dict[tuple[int, int], str] = {}
        self._next: PlanStep | None = None
        self.saving = False  # True while a cell's editor commits its text

    def present(
        self,
        sheet: Sheet,
        plan: Plan,
        progress: PlanProgress,
        rig: Rig,
        upcoming: PlanStep | None = None,
    ) -> None:
        reshaped = (sheet.headings, len(sheet.rows)) != (self.sheet.headings, len(self.sheet.rows))
        if reshaped:
            self.beginResetModel()
        self.sheet, self.columns, self._next = sheet, sheet.columns(rig), upcoming
        self._steps = {sheet.index(step.row.number): step for step in progress.steps}
        self._problems = {
            (sheet.index(p.row), p.column): in_window_words(p.text) for p in plan.problems
        }
        if reshaped:
            self.endResetModel()
        self.presented.emit()

    def step(self, index: int) -> PlanStep | None:
        return self._steps.get(index)

    def place(self, column: int) -> int | None:
        """Return the sheet's column index for a table column, or None for a computed column."""
        at = column - len(_BEFORE)
        return at if 0 <= at < len(self.columns) else None

    def cell(self, index: int, place: int) -> QModelIndex:
        return self.index(index, place + len(_BEFORE))

    def rowCount(self, parent: _Index | None = None) -> int:
        return len(self.sheet.rows)

    def columnCount(self, parent: _Index | None = None) -> int:
        return len(_BEFORE) + len(self.columns) + len(_AFTER)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if orientation is Qt.Orientation.Vertical:
            return self.sheet.number(section) if role == _Data.DisplayRole else None
        if role == _Data.ToolTipRole and (at := self.place(section)) is not None:
            return tip(_HINTS.get(self.columns[at].role, ""))
        headings = (*_BEFORE, *map(column_title, self.columns), *_AFTER)
        return headings[section] if role == _Data.DisplayRole else None

    def flags(self, index: _Index) -> Qt.ItemFlag:
        own = self.place(index.column()) is not None
        return super().flags(index) | (Qt.ItemFlag.ItemIsEditable if own else Qt.ItemFlag(0))

    def data(self, index: _Index, role: int = 0) -> Any:
        at, step, theme = self.place(index.column()), self.step(index.row()), themes().current
        if at is None:
            return self._computed_data(step, index.column(), role) if step else None
        text, problem = self.sheet.rows[index.row()][at], self._problems.get((index.row(), at))
        if role == _Data.EditRole:
            return text
        if step and step.row.length_s is None and self.columns[at].role == "length":
            return self._default_length_data(step, role)
        if role == _Data.DisplayRole:
            return f"✕ {text}" if problem else text
        if role == _Data.ToolTipRole:
            return tip(problem or (text if len(text) > 25 else ""))
        if role == _Data.ForegroundRole and (problem or not (step and step.left)):
            return QColor(theme.error if problem else theme.muted)
        return None

    def setData(self, index: _Index, value: Any, role: int = 0) -> bool:
        if (at := self.place(index.column())) is not None:
            self.saving = True
            self.edited.emit(self.sheet.with_cells({(index.row(), at): str(value)}))
            self.saving = False
        return at is not None

    def _default_length_data(self, step: PlanStep, role: int) -> Any:
        shown: dict[int, Any] = {
            _Data.DisplayRole: f"({step.seconds:g} s)",
            _Data.ToolTipRole: tip("What the wave needs, in the tank."),
            _Data.ForegroundRole: QColor(themes().current.muted),
        }
        return shown.get(role)

    def _computed_data(self, step: PlanStep, column: int, role: int) -> Any:
        if role not in (_Data.DisplayRole, _Data.ForegroundRole, _Data.ToolTipRole):
            return None
        theme, wave, scale = themes().current, step.row.wave, step.rig.model.scale
        colour, hint = theme.muted, ""
        match (*_BEFORE, *_AFTER)[max(0, column - len(self.columns))]:
            case "Done":
                sign = "▶ " if step is self._next else "✓ " if step.runs and not step.left else ""
                text = f"{sign}{len(step.runs)} of {step.row.repeats}"
                colour = {"▶ ": theme.accent, "✓ ": theme.good}.get(sign, colour)
                hint = "\n".join(entry.path.stem for entry in step.runs)
            case "At the other scale" if not (scale and (wave.systems or wave.transient)):
                text = ""
            case "At the other scale" if step.row.full_scale:
                text = f"Tank: {wave_words(wave)}"
            case "At the other scale":
                text = f"Full: {wave_words(wave, scale or 1.0)}"
            case _:
                warnings = step_warnings(step)
                text = "; ".join(warning.partition(":")[0] for warning in warnings)
                colour, hint = theme.warning, in_window_words("\n".join(warnings))
        if role == _Data.ForegroundRole:
            return QColor(colour)
        return text if role == _Data.DisplayRole else tip(hint)


class _Editors(QStyledItemDelegate):
    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: _Index) -> QWidget:
        model = index.model()
        assert isinstance(model, SheetModel)
        if choices := _CHOICES.get(model.columns[model.place(index.column()) or 0].role):
            box = QComboBox(parent, editable=True)
            box.addItems(choices)
            box.setMinimumWidth(box.sizeHint().width())
            return box
        return super().createEditor(parent, option, index)


class SheetView(QTableView):
    """The table view of a sheet, with copy, paste and Delete for the selected cells."""

    def __init__(self) -> None:
        super().__init__()
        self.cells = SheetModel()
        self.setModel(self.cells)
        self.cells.presented.connect(lambda: self.viewport().update())
        self.setItemDelegate(_Editors(self))
        self.setWordWrap(False)
        self.setCornerButtonEnabled(False)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        header = self.horizontalHeader()
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        header.setResizeContentsPrecision(60)
        header.setStretchLastSection(True)

    def fit_columns(self, without: tuple[Role, ...] = ()) -> None:
        for column in range(self.cells.columnCount()):
            at = self.cells.place(column)
            role = None if at is None else self.cells.columns[at].role
            self.setColumnHidden(column, role in ("plan format", *without))
            self.resizeColumnToContents(column)
            width = min(self.columnWidth(column) + 4, _WIDEST_PX // (1 + (role == "notes")))
            self.setColumnWidth(column, max(width, 76 if column == 0 else 0))

    def drop_editor(self) -> None:
        """Close the editor of the current cell, and discard what was typed."""
        if editor := self.indexWidget(self.currentIndex()):
            self.closeEditor(editor, QStyledItemDelegate.EndEditHint.NoHint)

    def select_rows(self, rows: list[int]) -> None:
        selection = self.selectionModel()
        selection.setCurrentIndex(self.cells.cell(rows[0], 0), selection.SelectionFlag.Clear)
        for index in rows:
            flags = selection.SelectionFlag.Select | selection.SelectionFlag.Rows
            selection.select(self.cells.index(index, 0), flags)

    def selected_rows(self) -> list[int]:
        return sorted({index.row() for index in self.selectedIndexes()})

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self._copy()
        elif not self.editTriggers():
            super().keyPressEvent(event)
        elif event.matches(QKeySequence.StandardKey.Paste):
            self._paste()
        elif event.matches(QKeySequence.StandardKey.Delete):
            self.cells.edited.emit(self.cells.sheet.with_cells(dict.fromkeys(self._selected(), "")))
        else:
            super().keyPressEvent(event)

    def _selected(self) -> list[tuple[int, int]]:
        places = ((i.row(), self.cells.place(i.column())) for i in self.selectedIndexes())
        return sorted((index, at) for index, at in places if at is not None)

    def _copy(self) -> None:
        lines: dict[int, list[str]] = {}
        for index, at in self._selected():
            lines.setdefault(index, []).append(self.cells.sheet.rows[index][at])
        text = io.StringIO()
        csv.writer(text, "excel-tab", lineterminator="\n").writerows(lines.values())
        QGuiApplication.clipboard().setText(text.getvalue())

    def _paste(self) -> None:
        """Paste. One value fills the selection; a block starts at its corner, and may add rows."""
        block = list(csv.reader(io.StringIO(QGuiApplication.clipboard().text(), None), "excel-tab"))
        if not (block and (selected := self._selected())):
            return
        top, left = selected[0]
        texts = {
            (top + down, left + across): text
            for down, cells in enumerate(block)
            for across, text in enumerate(cells[: len(self.cells.columns) - left])
        }
        if len(block) == 1 == len(block[0]):
            texts = dict.fromkeys(selected, block[0][0])
        self.cells.edited.emit(self.cells.sheet.with_cells(texts))
