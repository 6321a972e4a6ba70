"""The analysis window, as the operator moves it on a chart."""

from dataclasses import replace

from PySide6.QtCore import QObject

from app.gui.kit.context import Context
from app.gui.kit.widgets import button
from app.gui.lanes.lanes import Lanes
from app.workflows.live.monitor import Monitor
from daq.campaign.choices import kept_at_home
from processing.signals.setup import Selection

_SAVED = "The run's window is saved, and holds on every page. “Automatic window” undoes it."


class AnalysedWindow(QObject):
    """The draggable analysis window. Results update during a drag; it is saved on release."""

    def __init__(self, context: Context, lanes: Lanes) -> None:
        super().__init__(lanes)
        self._context = context
        self._lanes = lanes
        self.automatic = button(
            "Automatic window",
            lambda: self.choose(None),
            hint="Let the analysis find the steady part again.",
        )
        self.automatic.hide()
        lanes.window_moved.connect(self._moved)
        lanes.window_dropped.connect(self._dropped)

    def show_for(self, monitor: Monitor) -> tuple[float, float] | None:
        """Shade the window and mark the bad samples. Return the window."""
        findings, window_s = self._context.findings, monitor.selection.window_s
        self.automatic.setVisible(window_s is not None)
        result = findings.result if findings.monitor is monitor else None
        if window_s is None and result:
            window_s = result.window_s
        self._lanes.show_bad_samples(result)
        self._lanes.show_window(window_s)
        return window_s

    def choose(self, window_s: tuple[float, float] | None) -> None:
        """Set and save the analysis window. With None, the analysis finds it automatically."""
        if monitor := self._context.station.analysed:
            self._context.station.select(_with_window(monitor, window_s))
            if window_s:
                self._context.tell(_SAVED, "success")
            elif self._context.banner.told == _SAVED:
                self._context.banner.hide()
            if monitor.path and (kept := kept_at_home(monitor.path)):
                self._context.tell(f"The run's folder is read-only; choice kept in {kept.parent}")

    def _moved(self, start_s: float, end_s: float) -> None:
        if monitor := self._context.station.analysed:
            monitor.selection = _with_window(monitor, (start_s, end_s))

    def _dropped(self, start_s: float, end_s: float) -> None:
        self.choose((start_s, end_s))


def _with_window(monitor: Monitor, window_s: tuple[float, float] | None) -> Selection:
    """Return the selection with this window, clipped to the run so that it stays within reach."""
    if window_s:
        last_s = monitor.length_s or float("inf")
        start_s = max(0.0, min(window_s[0], last_s - 1))
        end_s = max(start_s + 1, min(window_s[1], last_s))
        window_s = round(start_s, 2), round(end_s, 2)
    return replace(monitor.selection, window_s=window_s)
