"""Two small dialogs: the window's keys, and the program's version."""

import platform
from collections.abc import Callable, Iterator
from importlib import metadata

from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication, QKeySequence
from PySide6.QtWidgets import QDialog, QMenu

from app.gui.kit.widgets import STRETCH, TextTable, button, column, label, row
from app.gui.shell import Shell
from config.home import log_path
from config.version import VERSION

_LIBRARIES = ("PySide6-Essentials", "numpy", "scipy", "h5py", "nidaqmx")


class KeysDialog(QDialog):
    """The keys are read from the menus, and so are always those that work."""

    def __init__(self, window: Shell, replay_keys: Callable[[], object]) -> None:
        super().__init__(window)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Keys")
        self.resize(480, 560)
        self.table = TextTable(("Key", "Does", "Menu"))
        keys = [each for name, menu in window.menus.items() for each in _keys(menu, name)]
        self.table.set_rows(sorted(keys, key=lambda cells: "+" in cells[0]))
        actions = row(button("The keys of a replay", replay_keys), STRETCH)
        actions.addWidget(close := button("Close", self.close))
        close.setDefault(True)
        self.setLayout(column(self.table, actions, margin=12))


def _keys(menu: QMenu, name: str) -> Iterator[tuple[str, str, str]]:
    for action in menu.actions():
        if key := action.shortcut().toString(QKeySequence.SequenceFormat.NativeText):
            yield key, action.text().removesuffix("…"), name


class AboutDialog(QDialog):
    def __init__(self, window: Shell) -> None:
        super().__init__(window)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("About tankdaq")
        self.setMinimumWidth(520)
        lines = (
            f"Python {platform.python_version()} on {platform.platform(terse=True)}",
            ", ".join(map(_with_version, _LIBRARIES)),
            f"Campaign: {window.station.campaign.folder.resolve()}",
            f"Log: {log_path()}",
        )
        self.name = label(f"tankdaq {VERSION}", "heading")
        purpose = "Records and analyses model tests of wave energy converters. MIT licence."
        self.facts = label("\n".join(lines), "muted", wrap=True)
        self.facts.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        copy = button("Copy", self._copy, hint="For a report of a fault.")
        actions = row(copy, STRETCH, close := button("Close", self.close))
        close.setDefault(True)
        self.setLayout(column(self.name, label(purpose), self.facts, actions, margin=14))

    def _copy(self) -> None:
        QGuiApplication.clipboard().setText(f"{self.name.text()}\n{self.facts.text()}")


def _with_version(library: str) -> str:
    try:
        return f"{library} {metadata.version(library)}"
    except metadata.PackageNotFoundError:
        return f"no {library}"
