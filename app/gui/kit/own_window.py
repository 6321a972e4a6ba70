"""How a chart or a view asks for a window of its own."""

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QPushButton, QWidget

from app.gui.kit.widgets import button


class WindowRequests(QObject):
    """A child of the main window, through which any widget in it can ask."""

    wanted = Signal(object)  # the widget


def window_requests(widget: QObject | None) -> WindowRequests | None:
    while widget is not None:
        if found := widget.findChild(
            WindowRequests, options=Qt.FindChildOption.FindDirectChildrenOnly
        ):
            return found
        widget = widget.parent()
    return None


def ask_for_window(widget: QWidget) -> None:
    if requests := window_requests(widget):
        requests.wanted.emit(widget)


def own_window_button(view: QWidget) -> QPushButton:
    hint = "Show this in a window of its own too, which you can move to another screen."
    return button("Own window", lambda: ask_for_window(view), hint=hint)
