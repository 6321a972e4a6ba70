"""Dropping a file on a window."""

from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication


def drop(window, path, point=None):
    """Offers to move the file, and checks that the window takes only a copy."""
    point = point or window.rect().center()
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(path))])
    actions = Qt.DropAction.CopyAction | Qt.DropAction.MoveAction
    how = actions, data, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.ShiftModifier
    try:
        entering = QDragEnterEvent(QPointF(point), *how)
    except TypeError:  # older releases of Qt take only a QPoint, which newer ones deprecate
        entering = QDragEnterEvent(point, *how)
    for event in (entering, QDropEvent(QPointF(point), *how)):
        QApplication.sendEvent(window, event)
        assert (event.isAccepted(), event.dropAction()) == (True, Qt.DropAction.CopyAction)
