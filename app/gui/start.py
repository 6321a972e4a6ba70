"""Starting the application, and keeping it alive through whatever goes wrong."""

import gc
import os
import signal
import sys
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import (
    QMessageLogContext,
    QSettings,
    Qt,
    QtMsgType,
    QUrl,
    qInstallMessageHandler,
)
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QApplication, QFileDialog, QMessageBox

from app.gui.display import MAGNIFICATIONS, WITHOUT_WINDOW, magnification
from app.gui.kit.context import window_settings
from app.gui.starting.menu import offer_first_step
from app.gui.starting.recent import remember_campaign
from app.gui.window import Window
from app.log import explain
from app.workflows.campaign.creating import create_campaign
from config.errors import InputError
from config.home import LOG, home_folder
from daq.campaign import Campaign, campaign_of, open_campaign
from daq.runs.file import Run

_SCALE = "QT_SCALE_FACTOR"


def usual_campaign(settings: QSettings) -> Campaign:
    """Return the campaign that was open last, or else the simulated basin, created if need be."""
    first = Campaign(home_folder() / "simulated-basin")
    for campaign in (Campaign(Path(str(settings.value("campaign", first.folder)))), first):
        if campaign.rig_path.is_file():
            return campaign
    return create_campaign(first.folder)


class WindowHolder:
    """The owner of the one open window, which it replaces when another campaign is opened."""

    def __init__(self, target: Path | None) -> None:
        self._settings = window_settings()
        self.window: Window | None = None
        if target is None:
            self._open_usual()
        elif target.is_dir():
            self.open(open_campaign(target))
        else:
            Run(target).close()  # so that a wrong file is refused before any window opens
            self.open(campaign_of(target) or usual_campaign(self._settings), target)

    def _open_usual(self) -> None:
        last = Campaign(Path(str(self._settings.value("campaign", ""))))
        lost = self._settings.contains("campaign") and not last.rig_path.is_file()
        campaign = usual_campaign(self._settings)
        while self.window is None:
            try:
                self.open(campaign)
            except InputError as error:
                campaign = _ask_for_campaign(campaign, error)
        if lost and campaign != last:
            self.window.context.tell(
                f"The last campaign, {last.folder}, is not there, so this is the simulated basin. "
                "File > Open campaign opens another.",
                "warning",
            )

    def open(self, campaign: Campaign, run: Path | None = None) -> None:
        campaign.rig()  # raise for an invalid rig before the open window is closed
        LOG.info("Opening the window on %s.", campaign.folder)
        old = self.window
        if old:
            old.close()
        self.window = Window(campaign, run)
        self.window.campaign_wanted.connect(self.open, Qt.ConnectionType.QueuedConnection)
        if self._settings.contains("geometry"):
            self.window.show()
        else:
            self.window.showMaximized()
        if old:
            old.deleteLater()
        if run is None:
            self._settings.setValue("campaign", str(campaign.folder.resolve()))
            remember_campaign(self._settings, campaign)
            offer_first_step(self.window)

    def report(
        self, _: type[BaseException], error: BaseException, __: TracebackType | None
    ) -> None:
        """Show an uncaught exception in the window, as `sys.excepthook`. The recorder goes on."""
        text = explain(error)
        if self.window:
            self.window.context.tell(text, "error")


def _ask_for_campaign(campaign: Campaign, error: InputError) -> Campaign:
    """Ask which campaign to try next, in a dialog because there may be no terminal to read."""
    box = QMessageBox(QMessageBox.Icon.Warning, "tankdaq", f"Cannot open the campaign.\n\n{error}")
    box.setTextFormat(Qt.TextFormat.PlainText)
    edit, other, _ = (
        box.addButton(text, QMessageBox.ButtonRole.ActionRole)
        for text in ("Edit the rig's file", "Open another…", "Try again")
    )
    leave = box.addButton(QMessageBox.StandardButton.Close)
    box.exec()
    if box.clickedButton() is leave:
        raise error
    if box.clickedButton() is edit:
        QDesktopServices.openUrl(QUrl.fromLocalFile(campaign.rig_path))
    elif box.clickedButton() is other:
        start = str(campaign.folder.parent)
        if folder := QFileDialog.getExistingDirectory(None, "The campaign's folder", start):
            return Campaign(Path(folder))
    return campaign


def _application() -> QApplication:
    """Create the application, magnified to suit the screen unless the user has set a factor.

    Qt takes the factor before it can tell the screen's size. So the last one is tried first, and
    Qt is started twice only when the screen has changed.
    """
    if _SCALE in os.environ:
        return QApplication(["tankdaq"])
    tried = str(window_settings().value("magnification", "1"))
    tried = tried if tried in map("{:g}".format, MAGNIFICATIONS) else "1"
    os.environ[_SCALE] = tried
    application = QApplication(["tankdaq"])
    sizes = [screen.size() * float(tried) for screen in application.screens()]
    wanted = f"{min(magnification(size.width(), size.height()) for size in sizes):g}"
    if wanted != tried:
        application.shutdown()
        os.environ[_SCALE] = wanted
        application = QApplication(["tankdaq"])
        window_settings().setValue("magnification", wanted)
    del os.environ[_SCALE]  # it is not meant for the programs that the window opens
    return application


def _refuse_to_abort(kind: QtMsgType, _: QMessageLogContext, text: str) -> None:
    if kind == QtMsgType.QtFatalMsg:
        print(
            "tankdaq: Qt cannot open the display. Check DISPLAY and QT_QPA_PLATFORM, or start "
            f"tankdaq on a desktop. {WITHOUT_WINDOW}",
            file=sys.stderr,
            flush=True,
        )
        os._exit(1)


def tune_interpreter() -> None:
    """Tune Python so that it does not stall the window's thread. Call this after the imports."""
    # A full collection over all that is imported would take a tenth of a second.
    gc.freeze()
    # Painting releases the GIL at each call into Qt, and would wait 5 ms to get it back.
    sys.setswitchinterval(0.001)


def run_window(target: Path | None) -> int:
    qInstallMessageHandler(_refuse_to_abort)
    application = _application()
    qInstallMessageHandler(None)
    tune_interpreter()
    holder = WindowHolder(target)
    sys.excepthook = holder.report

    def leave(*_: object) -> None:
        if holder.window:
            holder.window.close()
        application.closeAllWindows()

    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, leave)
    return application.exec()
