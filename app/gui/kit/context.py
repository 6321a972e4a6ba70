"""What every panel is given: the station, the window's services, and signals of change."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from weakref import WeakKeyDictionary

from PySide6.QtCore import QEvent, QObject, QSettings, Signal, SignalInstance, Slot
from PySide6.QtWidgets import QWidget
from shiboken6 import isValid

from app.gui.kit.banner import Banner
from app.gui.kit.tasks import Tasks
from app.workflows.backing_up import Backups
from app.workflows.live.advice import OPENING
from app.workflows.live.analyst import Findings
from app.workflows.live.states import Level, Notice, Selected
from app.workflows.live.station import Station
from app.workflows.runs.run_list import RunEntry, folder_warnings, list_runs
from config.errors import InputError
from config.home import LOG, home_folder
from config.text import new_encoding_warnings
from daq.campaign import Campaign
from daq.recorder.messages import Ended, Failed, Happened, Opened, RunRequest, Started

_MOST_TOLD = 2  # warnings about files, in one banner
_HOLDERS: WeakKeyDictionary[QWidget, list[QObject]] = WeakKeyDictionary()


def window_settings() -> QSettings:
    return QSettings(str(home_folder() / "window.ini"), QSettings.Format.IniFormat)


class Context(QObject):
    """The state and services that one window's panels share. Each campaign gets a new window."""

    framed = Signal()  # thirty times a second
    ticked = Signal()  # five times a second
    reported = Signal(object)  # each of the recorder's messages, except samples
    findings_changed = Signal()
    runs_changed = Signal()  # `runs` is new: one was added, or its choices changed
    rig_changed = Signal()  # the source was opened, perhaps with another rig
    calibrations_changed = Signal()
    replay_opened = Signal()
    replay_left = Signal()
    edit_wanted = Signal(object, object)  # runs' paths, and any rig settings to apply to them
    run_wanted = Signal(object)  # a run's path: open the Runs page with that run selected
    needed = Signal(object, object)  # what a message needs, and the saved runs that it is about

    def __init__(self, station: Station, parent: QObject) -> None:
        super().__init__(parent)
        self.station = station
        self.settings = window_settings()
        self.banner = Banner()
        self.tasks = Tasks()
        self.backups = Backups(station.campaign)
        self.tasks.failed.connect(lambda text: self.tell(text, "error"))
        self.findings = Findings()
        self.runs: list[RunEntry] = []
        self.opening = OPENING  # the advice before any run; the plan has its own
        self._confirmed: set[str] = set()
        self._outage = ""  # why the source is down
        self._cause = ""  # why the last run was interrupted
        self._told: set[str] = set()
        self._waiting: list[str] = []
        self._frames = 0
        self._listing = 0
        self.calibrations_changed.connect(self._take_up_water)

    @property
    def campaign(self) -> Campaign:
        return self.station.campaign

    def tell(self, text: str, level: Level = "info") -> None:
        LOG.info("Shown (%s): %s", level, text)
        self.banner.tell(text, level)

    def record(self, request: RunRequest, caution: str = "") -> None:
        """Start a run, once the operator has confirmed any warnings that are new.

        A `caution` is not asked about. It is kept with the run, as a warning and in its log.
        """

        def start() -> None:
            self._confirmed |= set(request.warnings)
            self.station.record(request, caution)

        if set(request.warnings) <= self._confirmed:
            self.banner.hide()
            start()
        else:
            self.banner.ask(" ".join(request.warnings), "Record anyway", start)

    def open_run(self, path: Path) -> None:
        self.station.open_replay(path)
        self.replay_opened.emit()

    def leave_replay(self) -> None:
        self.station.close_replay()
        self.replay_left.emit()

    def reload_runs(self, taken_up: bool = False) -> None:
        """List the runs again; `runs_changed` follows. `taken_up`: the station is up to date."""
        self._listing += 1
        listing = self._listing

        def listed(found: tuple[list[RunEntry], list[str]]) -> None:
            if listing == self._listing:
                before, (self.runs, warnings) = self.runs, found
                if before and not taken_up and self._changed_elsewhere(before):
                    self.station.reload_choices()
                self.runs_changed.emit()
                # Each is told once, and waits for a free banner.
                self._waiting += [text for text in warnings if text not in self._told]
                self._told.update(warnings)

        def work(_: object) -> tuple[list[RunEntry], list[str]]:
            runs = list_runs(self.campaign)
            problems = [entry.problem for entry in runs if entry.problem]
            return runs, [*problems, *folder_warnings(runs, self.campaign)]

        self.backups.wake()
        self.tasks.start("", work, listed)

    def reload_choices(self) -> None:
        """Reload the runs' choices. Call this after saving choices beside any run."""
        self.station.reload_choices()
        self.reload_runs(taken_up=True)

    def reload_calibrations(self) -> None:
        """Reload the calibrations. Call this after adding one to the campaign."""
        self.station.reload_calibrations()
        self.calibrations_changed.emit()
        self.reload_choices()  # a later calibration tells how far the earlier runs' drifted

    def frame(self) -> None:
        """Emit the signals for one frame, with any new messages and findings from the station."""
        self.station.beat()
        for news in self.station.news():
            self._announce(news)
            self.reported.emit(news)
        findings, shown = self.station.findings, self.findings
        if findings is not shown and (findings.result or shown.result or findings != shown):
            self.findings = findings
            self.findings_changed.emit()
        self.framed.emit()
        self._frames += 1
        if self._frames % 6 == 1:
            self.ticked.emit()
            # They wait for a free banner, so as not to cover a question or an error.
            if self.banner.isHidden() and (warnings := self._waiting + new_encoding_warnings()):
                if (more := len(warnings) - _MOST_TOLD) > 0:
                    warnings[_MOST_TOLD:] = [f"File, Backup and checks lists {more} more."]
                self.tell(" ".join(warnings), "warning")
                self._waiting = []

    def _take_up_water(self) -> None:
        with suppress(InputError):  # a rig that is being edited by hand is named when it is used
            self.station.take_up_water()

    def _changed_elsewhere(self, before: list[RunEntry]) -> bool:
        """Return whether the runs or their choices differ, but for the run just recorded."""
        old, new = ({entry.path: entry.choices for entry in runs} for runs in (before, self.runs))
        station = self.station
        if station.run and station.run.path and station.run.path not in old and not station.replay:
            new.pop(station.run.path, None)
        return old != new

    def _announce(self, news: object) -> None:
        match news:
            case Notice(text, level):
                self.tell(text, level)
                self.reload_runs()
            case Selected():
                self.reload_choices()
            case Opened():
                if self._outage and self.banner.told == self._outage:
                    self.banner.hide()
                if self._outage:
                    self.tell("The signal is back.")
                self._outage = ""
                self.rig_changed.emit()
            case Started():
                self.banner.hide()
            case Happened(event) if event.kind == "warning":
                self.tell(event.text, "warning")
            case Happened(event) if event.kind == "alarm":
                self.banner.remember(event.text, "error")
            case Ended(path, status, saved, cause):
                if status == "complete":
                    self.tell(f"Saved {path.name}: {saved:,} samples.")
                else:
                    self.tell(f"{path.name} was {status} at {saved:,} samples. {cause}", "error")
                self._cause = cause
                self.reload_runs()
            case Failed(text, _, source_down):
                # If this fault ended a run, keep that run's message, which names the fault too.
                if text != self._cause:
                    self.tell(text, "error")
                self._cause, self._outage = "", text if source_down else self._outage


class _Follower(QObject):
    def __init__(self, widget: QWidget, refresh: Callable[[], object]) -> None:
        super().__init__(widget)
        self._widget = widget
        self._refresh = refresh
        self._stale = True
        widget.installEventFilter(self)

    @Slot()
    def changed(self) -> None:
        self._stale = not (self._widget.isVisible() or kept_fresh(self._widget))
        if not self._stale:
            self._refresh()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Show and getattr(self, "_stale", False):
            self.changed()
        return False


def keep_fresh(widget: QWidget, holder: QObject) -> None:
    """Refresh a widget now, and as if it were visible for as long as the `holder` lives."""
    _HOLDERS[widget] = [*filter(isValid, _HOLDERS.get(widget, ())), holder]
    for follower in widget.children():
        if isinstance(follower, _Follower):
            follower.changed()


def kept_fresh(widget: QWidget) -> bool:
    """Return whether another window shows something of this widget, so that it must be drawn."""
    return any(map(isValid, _HOLDERS.get(widget, ())))


def follow(widget: QWidget, refresh: Callable[[], object], *signals: SignalInstance) -> None:
    """Call `refresh` on these signals while the widget is visible.

    If it has never been refreshed, or missed a signal while hidden, it is refreshed when shown.
    """
    follower = _Follower(widget, refresh)
    for signal in signals:
        signal.connect(follower.changed)
