"""Checks on the display: whether Qt can open a window without aborting, and at what scale."""

import ctypes
import os
import re
import sys
from pathlib import Path

from config.errors import FaultError

WITHOUT_WINDOW = (
    "These commands need no window: tankdaq init, record, import and analyse (see --help)."
)
_PACKAGES = (
    "libegl1 libgl1 libglib2.0-0 libfontconfig1 libdbus-1-3 libxkbcommon-x11-0 libxcb-cursor0 "
    "libxcb-icccm4 libxcb-keysyms1 libxcb-shape0"
)

MAGNIFICATIONS = (1.0, 1.25, 1.5)
_LEAST_SIZE = (1366, 768)  # the smallest screen that the pages fit, in pixels


def magnification(width: int, height: int) -> float:
    """Return the factor by which to enlarge the window on this screen, for reading from afar."""
    room = min(width / _LEAST_SIZE[0], height / _LEAST_SIZE[1])
    return max((factor for factor in MAGNIFICATIONS if factor <= room), default=1.0)


def check_display() -> None:
    """Raise FaultError if there is no display, or if Qt's libraries cannot be loaded."""
    platform = os.environ.get("QT_QPA_PLATFORM", "")
    on_x11 = False
    if sys.platform == "linux":
        wayland, x11 = os.environ.get("WAYLAND_DISPLAY"), os.environ.get("DISPLAY")
        if not (platform or wayland or x11):
            raise FaultError(
                f"There is no display. Start tankdaq on a desktop, or over ssh -X. {WITHOUT_WINDOW}"
            )
        on_x11 = platform == "xcb" or not (platform or wayland)
    try:
        from PySide6 import QtCore, QtWidgets  # noqa: F401 - loading it is the check

        if on_x11:
            plugins = QtCore.QLibraryInfo.path(QtCore.QLibraryInfo.LibraryPath.PluginsPath)
            ctypes.CDLL(str(Path(plugins) / "platforms" / "libqxcb.so"))
    except (ImportError, OSError) as error:
        library = re.search(r"lib[\w.+-]+\.so[.\d]*", str(error))
        cause = f"the system library {library[0]} is missing" if library else str(error)
        fix = (
            f"On Debian or Ubuntu: sudo apt install {_PACKAGES}"
            if sys.platform == "linux"
            else "Install the Microsoft Visual C++ runtime, or delete .venv and start again"
        )
        raise FaultError(f"Qt cannot start: {cause}. {fix}\n{WITHOUT_WINDOW}") from error


def show_failure(text: str) -> None:
    """Show a message in a dialog of its own. Raise FaultError if Qt cannot start."""
    check_display()
    from PySide6.QtCore import Qt
    from PySide6.QtWidgets import QApplication, QMessageBox

    _application = QApplication.instance() or QApplication(["tankdaq"])
    box = QMessageBox(QMessageBox.Icon.Critical, "tankdaq", text)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.exec()
