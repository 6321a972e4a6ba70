"""A window that holds one chart, one view or the figures, for a second screen."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import QEvent, QRect, Qt, Signal
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QLabel, QWidget

from app.gui.charts.view import ChartView
from app.gui.kit.widgets import column, row
from app.workflows.charts.layout import WindowLayout

_SIZE = (820, 560)
_TITLE_BAR = 30  # pixels above a window, which must be on a screen for it to be moved
_GRIP = 100  # pixels of that bar


def on_a_screen(place: QRect, screens: Sequence[QRect]) -> QRect:
    """Return the place if its title bar is within reach, or else one on the first screen."""
    bar = QRect(place.left(), place.top() - _TITLE_BAR, place.width(), _TITLE_BAR + 1)
    home = next((each for each in screens if (each & bar).width() >= _GRIP), None)
    room = (home or screens[0]).adjusted(0, _TITLE_BAR, 0, 0)
    fitted = QRect(place.topLeft(), place.size().boundedTo(room.size()))
    if home is None:
        fitted.moveCenter(room.center())
    return fitted


class OwnWindow(QWidget):
    changed = Signal()  # its layout

    def __init__(
        self, main: QWidget, layout: WindowLayout, content: QWidget, heading: Sequence[QWidget]
    ) -> None:
        super().__init__(main, Qt.WindowType.Window)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._layout, self.content = layout, content
        top = row(*heading)
        top.setContentsMargins(3, 3, 3, 0)
        for widget in heading:
            top.setStretchFactor(widget, not isinstance(widget, QLabel) or widget is heading[-1])
        box = column(top, content)
        box.setStretch(1, 1)
        box.setSpacing(2)
        self.setLayout(box)
        screens = [each.availableGeometry() for each in (main.screen(), *QGuiApplication.screens())]
        place = QRect(*layout.place) if layout.place else QRect()
        if place.isEmpty():
            # It opens beside the main window's screen if it can, since that is what it is for.
            place = QRect(0, 0, *_SIZE)
            place.moveCenter(next((s for s in screens if s != screens[0]), screens[0]).center())
        self.setGeometry(on_a_screen(place, screens))
        if layout.maximised:
            self.setWindowState(Qt.WindowState.WindowMaximized)

    @property
    def window_layout(self) -> WindowLayout:
        place = self.normalGeometry() if self.isMaximized() else self.geometry()
        layout = replace(
            self._layout,
            place=(place.x(), place.y(), place.width(), place.height()),
            maximised=self.isMaximized(),
        )
        if isinstance(self.content, ChartView):
            return replace(layout, layout=self.content.arrangement)
        return layout

    def event(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Move, QEvent.Type.Resize, QEvent.Type.Close):
            self.changed.emit()
        return super().event(event)
