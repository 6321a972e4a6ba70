"""The base of every plot: themed, labelled, with a legend and a hint when empty."""

import html
from collections.abc import Sequence

import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QContextMenuEvent, QPainter

from app.gui.kit.legend import Legend
from app.gui.kit.painting import guard_pyqtgraph
from app.gui.kit.pictures import offer_pictures
from app.gui.kit.theme import themes

_HINT_WIDTH = 440.0

guard_pyqtgraph()


def translucent(colour: str, alpha: int) -> QColor:
    made = QColor(colour)
    made.setAlpha(alpha)
    return made


class Plot(pg.PlotWidget):
    """A themed plot whose labels are plain text. While it has no items, it shows the text `empty`.

    `ChartPlot` draws any chart on it. Only the strip charts and the polar plot draw for themselves.
    A click on a legend entry picks its line out, and the context menu saves a picture.
    """

    def __init__(self, empty: str = "") -> None:
        super().__init__(enableMenu=False)
        self.empty = empty
        self.stack: Sequence[Plot] = [self]  # the plots saved as one picture, from top to bottom
        self._blank = False
        self.plotItem.hideButtons()
        self.plotItem.showGrid(x=True, y=True, alpha=0.12)
        self.plotItem.setContentsMargins(2, 3, 10, 2)
        self.legend = self.plotItem.legend = Legend()
        self.plotItem.layout.removeItem(self.plotItem.titleLabel)
        self.plotItem.layout.addItem(self.legend, 0, 1)
        self.plotItem.layout.setRowMaximumHeight(0, 100)
        for side in ("left", "bottom"):
            self.plotItem.getAxis(side).enableAutoSIPrefix(False)
            self.plotItem.getAxis(side).setStyle(maxTickLevel=1)
        self.setMinimumSize(160, 70)
        self.setAcceptDrops(False)  # a dropped file is for the window
        self.legend.clicked.connect(self._legend_clicked)
        self._restyle()
        themes().changed.connect(self._restyle)

    def set_labels(self, x_label: str, y_label: str) -> None:
        for side, text in (("bottom", x_label), ("left", y_label)):
            axis = self.plotItem.getAxis(side)
            if axis.labelText != html.escape(text):
                axis.setLabel(html.escape(text))

    def wipe(self, empty: str | None = None) -> None:
        """Remove all items. If `empty` is given, it becomes the text that the empty plot shows."""
        self.plotItem.clear()
        self.legend.clear()
        self.empty = self.empty if empty is None else empty
        self.viewport().update()

    def pick_out(self, name: str) -> None:
        """Highlight the line with this name, if there is one, by fading the other named lines."""
        self.legend.set_picked(name)
        names = [each for _, each in self.legend.entries]
        for item, each in self.legend.entries:
            item.setOpacity(0.2 if name in names and each != name else 1.0)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if self.plotItem.items:
            offer_pictures([plot for plot in self.stack if plot.isVisible()], event.globalPos())

    def drawForeground(self, painter: QPainter, rect: QRectF) -> None:
        if self._blank != (not self.plotItem.items):
            self._blank = not self._blank
            self.viewport().update()  # Qt would paint only where the items are
        if self._blank:  # cover the axes, which are empty or left from the previous run
            painter.fillRect(rect, self.backgroundBrush())
            side = max(12.0, (self.width() - _HINT_WIDTH) / 2)
            area = self.sceneRect().adjusted(side, 0, -side, 0)
            painter.setPen(QColor(themes().current.muted))
            painter.drawText(
                area, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, self.empty
            )

    def _legend_clicked(self, name: str) -> None:
        self.pick_out("" if name == self.legend.picked else name)

    def _restyle(self) -> None:
        theme = themes().current
        self.setBackground(theme.panel)
        for side in ("left", "bottom"):
            axis = self.plotItem.getAxis(side)
            axis.setPen(theme.muted)
            axis.setTextPen(theme.muted)
        self.legend.update()
