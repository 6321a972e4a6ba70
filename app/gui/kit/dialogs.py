"""File dialogs that leave the window, and its Stop button, working."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QFileDialog, QWidget

Chosen = Callable[[Path], object]
_CONTROLS_LINES = 5  # the height of the menu and the control bar
_TITLE_PX = 32


def place_below_controls(dialog: QWidget, wanted: QSize) -> None:
    """Size and place a large dialog so that the Stop button stays in reach above it."""
    room = dialog.screen().availableGeometry()
    if parent := dialog.parentWidget():
        room = room.intersected(parent.window().geometry())
    room.adjust(12, _CONTROLS_LINES * dialog.fontMetrics().height(), -12, -_TITLE_PX)
    dialog.resize(wanted.boundedTo(room.size()))
    dialog.move(room.center().x() - dialog.width() // 2, room.top())


def choose_folder(parent: QWidget, title: str, start: Path, chosen: Chosen) -> None:
    dialog = _dialog(parent, title, start, "", chosen)
    dialog.setFileMode(QFileDialog.FileMode.Directory)
    dialog.show()


def choose_file(parent: QWidget, title: str, start: Path, kinds: str, chosen: Chosen) -> None:
    """Ask for an existing file. `kinds` is Qt's filter, such as `Runs (*.h5)`."""
    dialog = _dialog(parent, title, start, kinds, chosen)
    dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    dialog.show()


def choose_target(parent: QWidget, title: str, proposal: Path, kinds: str, chosen: Chosen) -> None:
    """Ask where to save a file. The dialog asks for confirmation if the file exists."""
    dialog = _dialog(parent, title, proposal.parent, kinds, chosen)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(proposal.suffix)
    dialog.selectFile(proposal.name)
    dialog.show()


def _dialog(parent: QWidget, title: str, start: Path, kinds: str, chosen: Chosen) -> QFileDialog:
    dialog = QFileDialog(parent, title, str(start), kinds)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setModal(False)
    dialog.fileSelected.connect(lambda name: chosen(Path(name)))
    return dialog
