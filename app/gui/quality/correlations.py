"""The table of how a condition's results vary together."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHeaderView, QTableWidgetItem

from app.gui.kit.plot import translucent
from app.gui.kit.theme import SERIES
from app.gui.kit.widgets import TextTable
from processing.arrays import Floats


class CorrelationTable(TextTable):
    def __init__(self) -> None:
        super().__init__(("Correlation",), "How the results vary together appears here.")

    def draw(self, names: Sequence[str], matrix: Floats) -> None:
        self.setColumnCount(len(names) + 1)
        self.setHorizontalHeaderLabels(["Correlation", *map(str, range(1, len(names) + 1))])
        self.setRowCount(len(names))
        for place, (name, row) in enumerate(zip(names, matrix, strict=True)):
            self.setItem(place, 0, QTableWidgetItem(f"{place + 1}  {name}"))
            for column, r in enumerate(row, start=1):
                item = QTableWidgetItem(f"{r:z.2f}" if np.isfinite(r) else "–")
                item.setTextAlignment(Qt.AlignmentFlag.AlignCenter)
                strength = round(140 * abs(np.nan_to_num(r)))
                item.setBackground(translucent(SERIES[0 if r > 0 else 1], strength))
                self.setItem(place, column, item)
        header = self.horizontalHeader()
        header.setStretchLastSection(False)
        header.setMinimumSectionSize(20)
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignCenter)
        header.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        header.setSectionResizeMode(0, QHeaderView.ResizeMode.ResizeToContents)
