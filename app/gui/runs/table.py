"""The table of runs. What is selected stays so through sorting, searching and new figures."""

from collections.abc import Collection, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

from PySide6.QtCore import (
    QAbstractTableModel,
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    QPersistentModelIndex,
    QPoint,
    Qt,
    Signal,
)
from PySide6.QtGui import QColor, QFont, QPainter, QPaintEvent
from PySide6.QtWidgets import QTableView, QWidget

from app.gui.kit.theme import themes
from app.gui.kit.widgets import tip
from app.presentation import run_list
from app.presentation.run_list import HEADINGS, RunRow, sorted_rows

_Index = QModelIndex | QPersistentModelIndex
_Role, _Select = Qt.ItemDataRole, QItemSelectionModel.SelectionFlag
_HINTS = {
    run_list.ON_SHOW: "The run that is being recorded, and the one that the Run page shows.",
    run_list.VALUE: "The result of this run alone, with its 95 % interval. ≥ says that a source of "
    "uncertainty is missing, such as the scatter between runs. Campaign gives the mean of repeats.",
    run_list.OFF_TARGET: "How far the measured height and period are from the target's.",
}
# These columns keep room for what comes later, so that nothing moves when it does.
_ROOM = {
    run_list.ON_SHOW: "● RECORDING",
    run_list.RESULT: "Incident height",
    run_list.VALUE: "00.000 ± ≥0.000 mm",
    run_list.FLAGS: "missed target, simulated",
    run_list.OFF_TARGET: "H +00.0 %, T +0.0 %",
}
_DOUBT = "⚠ "
_WIDEST_PX, _PADDING_PX = 220, 14


class _RunRows(QAbstractTableModel):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.rows: list[RunRow] = []
        self._bold = QFont()
        self._bold.setBold(True)

    def rowCount(self, parent: _Index | None = None) -> int:
        return len(self.rows)

    def columnCount(self, parent: _Index | None = None) -> int:
        return len(HEADINGS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if orientation != Qt.Orientation.Horizontal:
            return None
        if role == _Role.ToolTipRole:
            return tip(_HINTS.get(section, "Click to sort."))
        return HEADINGS[section] if role == _Role.DisplayRole else None

    def data(self, index: _Index, role: int = 0) -> Any:
        row, column = self.rows[index.row()], index.column()
        if role == _Role.DisplayRole:
            return _text(row, column)
        if role == _Role.ForegroundRole:
            if column == run_list.FLAGS and row.doubtful:
                return QColor(themes().current.warning)
            if row.line.state in ("rejected", "copy"):
                return QColor(themes().current.muted)
        elif role == _Role.FontRole and row.on_show and column == run_list.ON_SHOW:
            return self._bold
        elif role == _Role.ToolTipRole:
            return tip(row.details if column == run_list.FLAGS else row.cells[column])
        return None


class RunTable(QTableView):
    chosen_changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.empty = ""  # shown while there are no rows
        self._all: Sequence[RunRow] = ()
        self._search = ""
        self._dragged: set[int] = set()  # the columns that the user has sized
        self._arranging = False
        self._model = _RunRows(self)
        self.setModel(self._model)
        self.setFrameShape(QTableView.Shape.NoFrame)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        self.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        self.horizontalHeader().setStretchLastSection(True)
        self.horizontalHeader().setHighlightSections(False)
        self.setAlternatingRowColors(True)
        self.setTabKeyNavigation(False)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        header = self.horizontalHeader()
        header.setSortIndicatorShown(True)
        header.setSortIndicator(run_list.RUN, Qt.SortOrder.DescendingOrder)
        header.sortIndicatorChanged.connect(self._sorted)
        header.sectionResized.connect(self._column_resized)
        self.selectionModel().selectionChanged.connect(self._selection_changed)

    @property
    def rows(self) -> list[RunRow]:
        """The rows that the search keeps, as they are sorted."""
        return self._model.rows

    def show_rows(self, rows: Sequence[RunRow]) -> None:
        """Show these rows. Their order holds among those that the sorted column finds equal."""
        self._all = rows
        self._fit_columns()
        self._arrange()

    def search(self, text: str) -> None:
        self._search = text
        self._arrange()

    def selected(self) -> list[RunRow]:
        spans = self.selectionModel().selection()
        places = {at for span in spans.toList() for at in range(span.top(), span.bottom() + 1)}
        return [self.rows[at] for at in sorted(places)]

    def select(self, paths: Collection[Path]) -> None:
        """Select these runs and no others, and bring the first into sight."""
        self._select(paths, None)
        self._scroll_to_selected()

    def row_at(self, on_screen: QPoint) -> RunRow | None:
        view = self.viewport()
        point = view.mapFromGlobal(on_screen)
        index = self.indexAt(point)
        on_row = view.isVisible() and view.rect().contains(point) and index.isValid()
        return self.rows[index.row()] if on_row else None

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self.rows:
            with QPainter(self.viewport()) as painter:
                painter.setPen(self.palette().placeholderText().color())
                painter.drawText(self.viewport().rect(), Qt.AlignmentFlag.AlignCenter, self.empty)

    def _selection_changed(self) -> None:
        if not self._arranging:
            self.chosen_changed.emit()

    def _column_resized(self, column: int) -> None:
        # Qt also resizes columns by itself, when it hides one or stretches the last.
        if not self._arranging and self.horizontalHeader().underMouse():
            self._dragged.add(column)

    def _sorted(self) -> None:
        self._arrange()
        self._scroll_to_selected()

    def _scroll_to_selected(self) -> None:
        if self.selectionModel().hasSelection():
            across = self.horizontalScrollBar().value()
            self.scrollTo(self.currentIndex())
            self.horizontalScrollBar().setValue(across)

    def _arrange(self) -> None:
        model, header = self._model, self.horizontalHeader()
        descending = header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
        kept = (row for row in self._all if not self._search or row.matches(self._search))
        rows = sorted_rows(kept, header.sortIndicatorSection(), descending)
        self._arranging = True
        if [row.line.path for row in rows] == [row.line.path for row in model.rows]:
            model.rows = rows  # a reset would end a drag, and forget where Shift extends from
            self.viewport().update()
        else:
            chosen, at = {row.line.path for row in self.selected()}, self.currentIndex().row()
            current = model.rows[at].line.path if at >= 0 else None
            model.beginResetModel()
            model.rows = rows
            model.endResetModel()
            self._select(chosen, current)
        self._arranging = False
        self.chosen_changed.emit()

    def _select(self, paths: Collection[Path], current: Path | None) -> None:
        places = {row.line.path: at for at, row in enumerate(self.rows) if row.line.path in paths}
        selection, index = QItemSelection(), self._model.index
        # Neighbours are selected as one range, since Qt paints slowly with hundreds of ranges.
        for _, pairs in groupby(enumerate(places.values()), lambda pair: pair[1] - pair[0]):
            span = [at for _, at in pairs]
            selection.select(index(span[0], 0), index(span[-1], len(HEADINGS) - 1))
        at = places[current] if current in places else min(places.values(), default=-1)
        self.setAutoScroll(False)
        self.selectionModel().setCurrentIndex(index(at, run_list.RUN), _Select.NoUpdate)
        self.selectionModel().select(selection, _Select.ClearAndSelect)
        self.setAutoScroll(True)

    def _fit_columns(self) -> None:
        measure, self._arranging = self.fontMetrics().horizontalAdvance, True
        columns = zip(*(row.cells for row in self._all), HEADINGS, strict=True)
        for column, (*cells, heading) in enumerate(columns):
            if column in (run_list.CONDITION, run_list.NOTES):
                self.setColumnHidden(column, not any(cells))
            if column not in self._dragged:
                longest = [*sorted(set(cells), key=len)[-4:], heading, _ROOM.get(column, "")]
                sign = measure(_DOUBT) if column == run_list.FLAGS else 0
                width = min(max(map(measure, longest)) + sign, _WIDEST_PX)
                self.setColumnWidth(column, width + _PADDING_PX)
        self._arranging = False


def _text(row: RunRow, column: int) -> str:
    warned = column == run_list.FLAGS and row.doubtful
    return _DOUBT + row.cells[column] if warned else row.cells[column]
