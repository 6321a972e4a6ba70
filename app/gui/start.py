"""Starting the application, and keeping it alive through whatever goes wrong."""

import gc
import os
import signal
import sys
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QMessageLogContext, QSettings, Qt, QtMsgType, qInstallMessageHandler
from PySide6.QtWidgets import QApplication

from app.crashes import explain
from app.gui.display import WITHOUT_WINDOW
from app.gui.kit.context import window_settings
from app.gui.window import Window
from app.workflows.new_campaign import create_campaign
from config.home import home_folder
from daq.campaign import Campaign, campaign_of, open_campaign
from daq.runs.file import Run


def usual_campaign(settings: QSettings) -> Campaign:
    """The campaign that was open last; on a first start, a new simulated one."""
    first = Campaign(home_folder() / "simulated-basin")
    for campaign in (Campaign(Path(str(settings.value("campaign", first.folder)))), first):
        if campaign.rig_path.is_file():
            return campaign
    return create_campaign(first.folder)


class Desk:
    """Holds the one open window."""

    def __init__(self, target: Path | None) -> None:
        self._settings = window_settings()
        self.window: Window | None = None
        if target is None:
            self.open(usual_campaign(self._settings))
        elif target.is_dir():
            self.open(open_campaign(target))
        else:
            Run(target).close()  # so that a wrong file is refused before any window opens
            self.open(campaign_of(target) or usual_campaign(self._settings), target)

    def open(self, campaign: Campaign, run: Path | None = None) -> None:
        campaign.rig()  # a wrong rig must not cost the window that is open
        old = self.window
        if old:
            old.close()
        self.window = Window(campaign, run)
        self.window.campaign_wanted.connect(self.open, Qt.ConnectionType.QueuedConnection)
        self.window.show()
        if old:
            old.deleteLater()
        if run is None:
            self._settings.setValue("campaign", str(campaign.folder.resolve()))

    def report(
        self, _: type[BaseException], error: BaseException, __: TracebackType | None
    ) -> None:
        """Where any exception from a slot ends up. The recorder is not affected."""
        text = explain(error)
        if self.window:
            self.window.context.tell(text, "error")


def _refuse_to_abort(kind: QtMsgType, _: QMessageLogContext, text: str) -> None:
    if kind == QtMsgType.QtFatalMsg:
        print(
            "tankdaq: Qt cannot open the display. Check DISPLAY and QT_QPA_PLATFORM, or start "
            f"tankdaq on a desktop. {WITHOUT_WINDOW}",
            file=sys.stderr,
            flush=True,
        )
        os._exit(1)


def run_window(target: Path | None) -> int:
    qInstallMessageHandler(_refuse_to_abort)
    application = QApplication(["tankdaq"])
    qInstallMessageHandler(None)
    # A full collection over all that is imported would stall the window for a tenth of a second.
    gc.freeze()
    desk = Desk(target)
    sys.excepthook = desk.report
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: application.closeAllWindows())
    return application.exec()
