"""The frame of the main window: menus, top bar and tabs. `window.py` fills it with pages."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QByteArray, Qt, QTimer, Signal
from PySide6.QtGui import QAction, QCloseEvent, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu, QWidget

from app.gui.controls import Controls
from app.gui.kit.context import Context
from app.gui.kit.tabs import LazyTabs
from app.gui.kit.theme import apply_theme, themes
from app.gui.kit.widgets import column, row
from app.gui.messages import MessageStrip
from app.gui.run.page import RunPage
from app.gui.status import Status
from app.workflows.live.states import IN_RUN
from app.workflows.live.station import Station
from config.errors import InputError
from daq.campaign import Campaign

_LAST_BACKUP_S = 30.0  # what is not copied by then is caught up next time
_MENUS = ("File", "Run", "View", "Tools")


class Shell(QMainWindow):
    campaign_wanted = Signal(object)
    closing = Signal()  # the window is still as the operator left it

    def __init__(self, campaign: Campaign, run: Path | None = None, paced: bool = True) -> None:
        """Build the window and connect to the card or, if a `run` is given, replay that.

        With a `run`, the card is not opened until the operator presses Connect.
        """
        super().__init__()
        self.station = Station(campaign, paced)
        if run is None:
            self.station.connect()
        self.context = context = Context(self.station, self)
        apply_theme(str(context.settings.value("theme", "dark")))
        self.setWindowTitle(f"{campaign.folder.resolve().name} – tankdaq")
        # Each function returns what closing the window now would lose, or "".
        self.losses: list[Callable[[], str]] = []
        self.controls = Controls(context)
        self.run_page = RunPage(context)
        self.pages = LazyTabs()
        self.pages.add("Run", lambda: self.run_page)
        context.banner.news.setAlignment(
            Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        )
        context.banner.news.setContentsMargins(0, 0, 10, 0)
        self.pages.set_corner(context.banner.news)
        self.notices = MessageStrip(context, self.controls.state, self.controls.outlook)
        self.controls.doubted.connect(self.notices.show_idle_too)
        box = column(self.controls, self.notices)
        box.addWidget(self.pages, 1)
        box.setSpacing(0)
        central = QWidget()
        central.setLayout(box)
        self.setCentralWidget(central)
        self.setStatusBar(Status(context))
        self.menus: dict[str, QMenu] = {name: self.menuBar().addMenu(f"&{name}") for name in _MENUS}
        corner = QWidget(self)
        corner.setLayout(row(self.controls.simulated))
        self.menuBar().setCornerWidget(corner)
        self._add_actions()
        self._add_pages()
        self._finish_menus()
        self._restore()
        context.ticked.emit()

        context.replay_opened.connect(lambda: self.pages.open("Run"))
        context.reload_runs()
        self._timer = QTimer(self, interval=33)
        self._timer.timeout.connect(context.frame)
        self._timer.start()
        if run is not None:
            context.open_run(run)

    def add_action(
        self, menu: str, text: str, action: Callable[[], object], key: str = ""
    ) -> QAction:
        """Add an entry with the shortcut `key` to a menu, which is created if necessary."""
        if menu not in self.menus:
            self.menus[menu] = self.menuBar().addMenu(f"&{menu}")
        made = self.menus[menu].addAction(text)
        made.setShortcut(QKeySequence(key))
        made.triggered.connect(lambda: action())
        return made

    def _add_pages(self) -> None:
        """Add the pages beside the Run page, with their menu entries."""
        raise NotImplementedError

    def _add_actions(self) -> None:
        self.add_action("Run", "Zero", self.controls.take_zero, "F4")
        self.add_action("Run", "Record", self.controls.start, "F5")
        stop = self.add_action("Run", "Stop", self.controls.stop, "F6")
        stop.setShortcutContext(Qt.ShortcutContext.ApplicationShortcut)  # from any dialog too
        self.add_action("Run", "Extend the run", self.controls.state.extend, "F9")
        self.add_action("View", "Past messages", self.notices.open_list, "Ctrl+M")
        self.add_action("View", "Switch between light and dark", self._switch_theme, "Ctrl+T")

    def _finish_menus(self) -> None:
        self.menus["File"].addSeparator()
        self.add_action("File", "Quit", lambda: self._leave(self.close), "Ctrl+Q")
        view = self.menus["View"]
        view.addSeparator()
        for number, page in enumerate(self.pages.titles, start=1):
            self.add_action("View", page, partial(self.pages.open, page), f"Ctrl+{number}")
        view.addSeparator()
        view.addActions([dock.toggleViewAction() for dock in self.run_page.docks.values()])
        for menu in self.menus.values():
            menu.menuAction().setVisible(not menu.isEmpty())

    def switch_campaign(self, obtain: Callable[[Path], Campaign], folder: Path) -> None:
        """Change to the campaign that `obtain` makes or opens, asking first if edits are lost."""
        if self.station.state in IN_RUN:
            raise InputError("A run is in progress. Stop it before changing campaign.")
        self._leave(lambda: self.campaign_wanted.emit(obtain(folder)))

    def _leave(self, leave: Callable[[], object]) -> None:
        losses = [text for loss in self.losses if (text := loss())]
        if self.station.state in IN_RUN:
            losses.insert(0, "A run is in progress. Closing stops it, and saves what there is.")
        if losses:
            self.context.banner.ask(" ".join(losses), "Close anyway", leave)
        else:
            leave()

    def _switch_theme(self) -> None:
        name = "light" if themes().current.name == "dark" else "dark"
        self.context.settings.setValue("theme", name)
        apply_theme(name)

    def _restore(self) -> None:
        self.resize(self.screen().availableSize() * 0.9)
        self.pages.setFocus()  # in the wave's field, a stray key would change the next run
        if isinstance(geometry := self.context.settings.value("geometry"), QByteArray):
            self.restoreGeometry(geometry)

    def closeEvent(self, event: QCloseEvent) -> None:
        """Close the window, and stop and save any run. Ask first if anything would be lost."""
        if event.spontaneous() and self._timer.isActive():  # the user closed it, maybe by mistake
            event.ignore()
            self._leave(lambda: QTimer.singleShot(0, self, self.close))
            return
        if self._timer.isActive():
            self._timer.stop()
            settings = self.context.settings
            settings.setValue("geometry", self.saveGeometry())
            settings.sync()
            self.closing.emit()
            self.hide()
            self.context.tasks.finish()
            self.station.close()
            self.context.backups.close(_LAST_BACKUP_S)
        super().closeEvent(event)
