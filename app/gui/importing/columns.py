"""The table in which a file's columns are mapped to channels."""

from dataclasses import replace
from typing import cast, get_args

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QComboBox, QHeaderView, QTableWidget, QTableWidgetItem

from app.gui.kit.widgets import tip
from app.workflows.importing import Assignment, MappingPreview
from config.channel_kinds import ChannelKindName
from config.text import parse_number
from config.units import recognise_unit

COLUMN, VALUES, NAME, KIND, UNIT, POSITION = range(6)
_HEADINGS = ("Column in the file", "First values", "Channel", "Kind", "Unit", "x (m)")
_FIXED = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable


class ColumnTable(QTableWidget):
    edited = Signal()

    def __init__(self) -> None:
        super().__init__(0, len(_HEADINGS))
        self._shown: tuple[Assignment, ...] = ()
        self.setHorizontalHeaderLabels(list(_HEADINGS))
        self.setEditTriggers(QTableWidget.EditTrigger.AllEditTriggers)
        self.setSelectionMode(QTableWidget.SelectionMode.SingleSelection)
        self.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectRows)
        self.setWordWrap(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 12)
        header = self.horizontalHeader()
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        header.setSectionResizeMode(VALUES, QHeaderView.ResizeMode.Stretch)
        for place, letters in ((COLUMN, 24), (NAME, 18), (KIND, 17), (UNIT, 10), (POSITION, 8)):
            self.setColumnWidth(place, letters * self.fontMetrics().horizontalAdvance("n"))
        self.itemChanged.connect(self._changed)

    def show_columns(
        self, mapping_preview: MappingPreview | None, assignments: tuple[Assignment, ...]
    ) -> None:
        with QSignalBlocker(self):
            self._shown = assignments
            self.setRowCount(0)
            self.setRowCount(len(assignments))
            for row, one in enumerate(assignments if mapping_preview else ()):
                assert mapping_preview is not None
                self._fill(row, one, mapping_preview)
        self.setCurrentCell(next((r for r, one in enumerate(assignments) if one.used), 0), COLUMN)

    def assignments(self) -> tuple[Assignment, ...]:
        """Return each column's assignment. Raise InputError if a position is not a number."""
        return tuple(self._read(row, one) for row, one in enumerate(self._shown))

    def current(self) -> Assignment | None:
        return self._shown[self.currentRow()] if 0 <= self.currentRow() < len(self._shown) else None

    def cell(self, row: int, place: int) -> QTableWidgetItem:
        item = self.item(row, place)
        assert item is not None
        return item

    def kind_box(self, row: int) -> QComboBox:
        return cast(QComboBox, self.cellWidget(row, KIND))

    def _fill(self, row: int, one: Assignment, mapping_preview: MappingPreview) -> None:
        heading = mapping_preview.preview.columns[one.column].heading
        first = "   ".join(f"{value:.5g}" for value in mapping_preview.preview.head[:4, one.column])
        position = "" if one.x_m is None else f"{one.x_m:.10g}"
        texts = (f"{one.column + 1}  {heading}", first.replace("nan", "–"), one.name, "", one.unit)
        for place, text in enumerate((*texts, position)):
            self.setItem(row, place, QTableWidgetItem(text))
        self.cell(row, VALUES).setFlags(_FIXED)
        tick = self.cell(row, COLUMN)
        tick.setFlags(_FIXED | Qt.ItemFlag.ItemIsUserCheckable)
        tick.setCheckState(Qt.CheckState.Checked if one.used else Qt.CheckState.Unchecked)
        tick.setToolTip(tip(heading))
        kinds = QComboBox()
        kinds.addItems(get_args(ChannelKindName))
        kinds.setCurrentText(one.kind)
        kinds.currentIndexChanged.connect(self.edited)
        self.setCellWidget(row, KIND, kinds)

    def _read(self, row: int, one: Assignment) -> Assignment:
        name, unit, position = (self.cell(row, at).text().strip() for at in (NAME, UNIT, POSITION))
        return replace(
            one,
            used=self.cell(row, COLUMN).checkState() == Qt.CheckState.Checked,
            name=name,
            kind=self.kind_box(row).currentText(),
            unit=unit,
            x_m=parse_number(position, f"The position of {name}") if position else None,
        )

    def _changed(self, item: QTableWidgetItem) -> None:
        known = recognise_unit(item.text()) if item.column() == UNIT else None
        if known and self.kind_box(item.row()).currentText() == "other":
            self.kind_box(item.row()).setCurrentText(known[0])
        self.edited.emit()
