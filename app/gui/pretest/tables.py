"""One table of a pre-test budget. It always ends in an empty row, for the next entry."""

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QComboBox, QStyledItemDelegate, QStyleOptionViewItem, QWidget

from app.gui.kit.widgets import TextTable, button, column, label, row
from app.workflows.pretest import BUDGET_CHOICES, BUDGET_HEADINGS, Rows

_HINTS = {
    "Inputs": "With no uncertainty, a value is exact. Several readings, such as 5.01; 4.99; 5.00, "
    "give their own.",
    "Equations": "A formula may use the inputs, the other equations, + - * / ^ and functions such "
    "as sqrt. Units are labels, and convert nothing.",
    "Correlations": "Name the inputs like V; I. With no r, their readings give it.",
    "Sweep": "The budget is worked out again for each value, such as 0.02; 0.04; 0.06.",
    "Sweep's cases": "Each case is a curve of the sweep, with other uncertainties, such as those "
    "of a better sensor. Give it a row for each input that differs.",
}


class _ChoiceEditors(QStyledItemDelegate):
    def createEditor(
        self,
        parent: QWidget,
        option: QStyleOptionViewItem,
        index: QModelIndex | QPersistentModelIndex,
    ) -> QWidget:
        heading = index.model().headerData(index.column(), Qt.Orientation.Horizontal)
        if choices := BUDGET_CHOICES.get(heading):
            box = QComboBox(parent)
            box.addItems(choices)
            box.activated.connect(lambda: self.commitData.emit(box))
            return box
        return super().createEditor(parent, option, index)


class BudgetTable(QWidget):
    edited = Signal()

    def __init__(self, title: str) -> None:
        super().__init__()
        self.table = table = TextTable(BUDGET_HEADINGS[title])
        table.setEditTriggers(TextTable.EditTrigger.AllEditTriggers)
        table.setSelectionBehavior(TextTable.SelectionBehavior.SelectItems)
        table.setShowGrid(True)
        table.setItemDelegate(_ChoiceEditors(table))
        table.itemChanged.connect(self._changed)
        self.remove = button("Remove row", self._remove)
        foot = row(label(_HINTS[title], "muted", wrap=True), self.remove)
        foot.setStretch(0, 1)
        self.setLayout(column(table, foot))

    def rows(self) -> Rows:
        stripped = ([text.strip() for text in cells] for cells in self.table.rows())
        return [cells for cells in stripped if any(cells)]

    def fill(self, rows: Rows) -> None:
        with QSignalBlocker(self.table):
            self.table.setRowCount(0)
            self.table.set_rows([*rows, ()])

    def _remove(self) -> None:
        self.table.removeRow(self.table.currentRow())
        self._changed()

    def _changed(self) -> None:
        rows = self.table.rows()
        if not rows or any(rows[-1]):
            self.table.insertRow(len(rows))
        self.edited.emit()
