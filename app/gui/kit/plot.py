"""The base of every plot: themed, labelled, with a legend and a hint when empty."""

import html
from collections.abc import Sequence
from typing import Self

import pyqtgraph as pg
from PySide6.QtCore import QPoint, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QContextMenuEvent, QPainter, QResizeEvent
from PySide6.QtWidgets import QToolButton

from app.gui.kit.legend import Legend
from app.gui.kit.own_window import ask_for_window, window_requests
from app.gui.kit.painting import guard_pyqtgraph
from app.gui.kit.pictures import offer_pictures
from app.gui.kit.theme import themes
from app.gui.kit.widgets import tip

_HINT_WIDTH = 440.0

guard_pyqtgraph()


def translucent(colour: str, alpha: int) -> QColor:
    made = QColor(colour)
    made.setAlpha(alpha)
    return made


class Plot(pg.PlotWidget):
    """A themed plot whose labels are plain text. While it has no items, it shows the text `empty`.

    `ChartPlot` draws any chart on it. Only the strip charts and the polar plot draw for themselves.
    A click on a legend entry picks its line out, and its menu saves a picture or opens a window.
    """

    picturing = Signal()  # it is about to be saved as a picture
    redrawn = Signal()  # a copy of it should `copy` it again
    _buttons: Sequence[QToolButton] = ()  # at the top, from the right

    def __init__(self, empty: str = "") -> None:
        super().__init__(enableMenu=False)
        self.empty = empty
        self.drawn_while_hidden = False  # it is hidden for want of room, not of data
        self.note = ""  # how to read what is drawn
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
        self.menu_button = self.add_button("☰", "Open in a window of its own, or save a picture.")
        self.menu_button.clicked.connect(self._drop_menu)
        self._restyle()
        themes().changed.connect(self._restyle)

    def add_button(self, text: str, hint: str) -> QToolButton:
        """Add a small button beside the legend, as wide as this text needs."""
        made = QToolButton(self)
        made.setText(text)
        made.setToolTip(tip(hint))
        made.setProperty("role", "corner")
        metrics = self.fontMetrics()
        made.setFixedSize(metrics.horizontalAdvance(text) + 12, metrics.height() + 1)
        made.show()
        self._buttons = [*self._buttons, made]
        self.legend.spare += made.width()
        self._place_buttons()
        return made

    def copy(self, other: Self) -> None:
        """Show what another plot of this class shows."""
        raise NotImplementedError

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
        self._pop_up(event.globalPos())

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        self._place_buttons()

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

    def _place_buttons(self) -> None:
        right = self.width() - 2
        for each in self._buttons:
            right -= each.width() + 2
            each.move(right, 1)

    def _drop_menu(self) -> None:
        self._pop_up(self.menu_button.mapToGlobal(self.menu_button.rect().bottomLeft()))

    def _pop_up(self, place: QPoint) -> None:
        shown = [plot for plot in self.stack if plot is self or plot.isVisible()]
        menu = offer_pictures(shown, place, self.picturing.emit)
        for action in menu.actions():
            action.setEnabled(bool(self.plotItem.items))
        if window_requests(self):
            menu.addAction("Open in a window of its own", lambda: ask_for_window(self))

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
