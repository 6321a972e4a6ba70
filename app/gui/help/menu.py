"""The Help menu's entries. Their windows are imported and built when first asked for."""

from functools import cache
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QApplication, QDialog

from app.gui.shell import Shell
from config.home import log_path

if TYPE_CHECKING:
    from app.gui.help.viewer import ManualViewer

# Help opens at the heading "The … page". Failing that, it opens at a heading with the page's name,
# or with these words where the manual has others.
_TOPICS = {
    "Run": "operator",
    "Calibrate": "calibration",
    "Design": "response",
    "Edit": "correcting",
}


def topics(name: str) -> list[str]:
    """Return the headings to look for in the manual, for a page or a dialog of this name."""
    return [f"The {name} page", _TOPICS.get(name, name)]


def add_help(window: Shell) -> None:
    @cache
    def viewer() -> "ManualViewer":
        from app.gui.help.viewer import ManualViewer

        return ManualViewer(window)

    def manual() -> None:
        page, front = window.pages.tabText(window.pages.currentIndex()), QApplication.activeWindow()
        wanted = topics("Replay" if page == "Run" and window.station.replay else page)
        if isinstance(front, QDialog) and front.windowTitle():
            title = front.windowTitle()
            wanted = [title, *topics(title.split()[0]), *wanted]
        if front is not viewer():
            viewer().open_at(wanted)

    def keys() -> None:
        from app.gui.help.facts import KeysDialog

        KeysDialog(window, lambda: viewer().open_at(["Opening a run", "Replay"])).show()

    def about() -> None:
        from app.gui.help.facts import AboutDialog

        AboutDialog(window).show()

    def log() -> None:
        log_path().parent.mkdir(parents=True, exist_ok=True)
        if not QDesktopServices.openUrl(QUrl.fromLocalFile(str(log_path().parent))):
            window.context.tell(
                f"No program opens folders here. The log is {log_path()}.", "warning"
            )

    entry = window.add_action("Help", "Manual", manual, "F1")
    entry.setShortcutContext(Qt.ShortcutContext.ApplicationShortcut)  # in dialogs too
    window.add_action("Help", "Keys", keys)
    window.menus["Help"].addSeparator()
    window.add_action("Help", "Show the log's folder", log)
    window.add_action("Help", "About tankdaq", about)
