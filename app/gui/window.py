"""The main window: it holds the pages, and knows nothing of what is on them."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QByteArray, QSize, QTimer, Signal
from PySide6.QtGui import QAction, QCloseEvent, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu, QWidget

from app.gui.controls import Controls
from app.gui.features import install_features
from app.gui.kit.context import Context
from app.gui.kit.dialogs import choose_folder
from app.gui.kit.tabs import LazyTabs
from app.gui.kit.theme import apply_theme, themes
from app.gui.kit.widgets import column
from app.gui.run.page import RunPage
from app.gui.status import Status
from app.workflows.live.station import IN_RUN, Station
from app.workflows.new_campaign import create_campaign
from config.errors import InputError
from daq.campaign import Campaign, open_campaign

_MENUS = ("File", "Run", "View", "Tools")


class Window(QMainWindow):
    campaign_wanted = Signal(object)

    def __init__(self, campaign: Campaign, run: Path | None = None, paced: bool = True) -> None:
        """With a `run` to replay, the card is left alone until the operator asks for it."""
        super().__init__()
        self.station = Station(campaign, paced)
        if run is None:
            self.station.connect()
        self.context = context = Context(self.station, self)
        apply_theme(str(context.settings.value("theme", "dark")))
        self.setWindowTitle(f"{campaign.folder.resolve().name} – tankdaq")
        self.controls = Controls(context)
        self.run_page = RunPage(context)
        self.pages = LazyTabs()
        self.pages.add("Run", lambda: self.run_page, 0)
        self.pages.setCornerWidget(context.banner.news)
        self.notices = column(context.banner)  # other features add theirs
        self.notices.setSpacing(0)
        box = column(self.controls, self.notices)
        box.addWidget(self.pages, 1)
        box.setSpacing(0)
        central = QWidget()
        central.setLayout(box)
        self.setCentralWidget(central)
        self.setStatusBar(Status(context))
        self.menus: dict[str, QMenu] = {name: self.menuBar().addMenu(f"&{name}") for name in _MENUS}
        self._add_actions()
        install_features(self)
        self._finish_menus()
        self._restore()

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
        """A menu that is not there yet is added."""
        if menu not in self.menus:
            self.menus[menu] = self.menuBar().addMenu(f"&{menu}")
        made = self.menus[menu].addAction(text)
        made.setShortcut(QKeySequence(key))
        made.triggered.connect(lambda: action())
        return made

    def _add_actions(self) -> None:
        self.add_action("File", "New campaign…", lambda: self._switch(create_campaign), "Ctrl+N")
        self.add_action(
            "File", "Open campaign…", lambda: self._switch(open_campaign), "Ctrl+Shift+O"
        )
        self.add_action("Run", "Zero", self.station.zero, "F4")
        self.add_action("Run", "Record", self.controls.start, "F5")
        self.add_action("Run", "Stop", self.station.stop, "F6")
        self.add_action("View", "Switch between light and dark", self._switch_theme, "Ctrl+T")

    def _finish_menus(self) -> None:
        self.menus["File"].addSeparator()
        self.add_action("File", "Quit", self.close, "Ctrl+Q")
        view = self.menus["View"]
        view.addSeparator()
        for number, page in enumerate(self.pages.titles, start=1):
            self.add_action("View", page, partial(self.pages.open, page), f"Ctrl+{number}")
        view.addSeparator()
        view.addActions([dock.toggleViewAction() for dock in self.run_page.docks.values()])
        for menu in self.menus.values():
            menu.menuAction().setVisible(not menu.isEmpty())

    def _switch(self, obtain: Callable[[Path], Campaign]) -> None:
        def chosen(folder: Path) -> None:
            if self.station.state in IN_RUN:
                raise InputError("A run is in progress. Stop it before changing campaign.")
            self.campaign_wanted.emit(obtain(folder))

        choose_folder(self, "The campaign's folder", self.station.campaign.folder.parent, chosen)

    def _switch_theme(self) -> None:
        name = "light" if themes().current.name == "dark" else "dark"
        self.context.settings.setValue("theme", name)
        apply_theme(name)

    def _restore(self) -> None:
        self.resize(self.screen().availableSize().boundedTo(QSize(1600, 950)))
        geometry, docks = (self.context.settings.value(key) for key in ("geometry", "docks"))
        if isinstance(geometry, QByteArray) and isinstance(docks, QByteArray):
            self.restoreGeometry(geometry)
            self.run_page.restoreState(docks)

    def closeEvent(self, event: QCloseEvent) -> None:
        """A run in progress is finished and saved."""
        if self._timer.isActive():
            self._timer.stop()
            settings = self.context.settings
            settings.setValue("geometry", self.saveGeometry())
            settings.setValue("docks", self.run_page.saveState())
            settings.sync()
            self.hide()
            self.context.tasks.finish()
            self.station.close()
        super().closeEvent(event)
