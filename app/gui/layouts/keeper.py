"""The Run page's charts, the windows of their own, and the file that keeps them all."""

import base64
import zlib
from contextlib import suppress
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QWidget
from shiboken6 import isValid

from app.gui.charts.view import ChartView
from app.gui.kit.own_window import WindowRequests
from app.gui.kit.plot import Plot
from app.gui.kit.watched import WatchedBadge
from app.gui.kit.widgets import ElidedLabel, keep_room, label
from app.gui.layouts.mirror import Mirror, address_of, tabs_in
from app.gui.layouts.own_window import OwnWindow
from app.gui.run.figures import FiguresPanel
from app.gui.run.strips import StripCharts
from app.gui.shell import Shell
from app.workflows.charts.layout import CampaignLayout, LayoutFile, WindowLayout

_SAVE_AFTER_MS = 1500
_MOST_WINDOWS = 12
_FIGURES, _OVERVIEW = "Figures", "Overview"
# These tabs choose their own runs, though their page is about the watched one.
_OF_CHOSEN_RUNS = {"Orifice in situ", "Sensor delay"}


class LayoutKeeper(QObject):
    """It restores the campaign's layout, and saves it a moment after each change."""

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._shell, self._context, self._page = shell, shell.context, shell.run_page
        self._file = LayoutFile(shell.context.campaign)
        self._views: dict[str, ChartView] = {}  # those of the Run page that have been built
        self._standard_docks = self._page.saveState()
        self._told = self._closed = False
        self.windows: list[OwnWindow] = []
        self._unopened = self._file.layout.windows[:_MOST_WINDOWS]
        self._timer = QTimer(self, singleShot=True, interval=_SAVE_AFTER_MS)
        self._timer.timeout.connect(self._save_soon)
        WindowRequests(shell).wanted.connect(self.open_for)
        self._adopt(self._page.strips)
        shell.closing.connect(self._close)
        for title in ("XY", "Spectrum"):
            self._page.views.add(title, partial(self._page_view, title))

    def restore(self) -> None:
        """Add the menu entries and restore the layout. Call this once every dock is there."""
        shell, page = self._shell, self._page
        figures = partial(self.open, WindowLayout(_FIGURES))
        shell.add_action("View", "Figures in a window of their own", figures)
        shell.add_action("View", "Reset the layout", self._ask_to_reset)
        self._standard_docks = page.saveState()
        # Qt does not check all of a state, so it has a checksum.
        with suppress(ValueError, zlib.error):
            page.restoreState(zlib.decompress(base64.b64decode(self._file.layout.docks)))
        for dock in page.docks.values():
            dock.dockLocationChanged.connect(self._changed)
            dock.toggleViewAction().triggered.connect(self._changed)
            dock.topLevelChanged.connect(self._changed)
        if self._file.problem:
            self._context.tell(self._file.problem, "warning")
        QTimer.singleShot(0, self, self._reopen)

    def open_for(self, widget: QWidget) -> None:
        """Open a window for a view, or for the chart that this widget is."""
        holder: QWidget | None = widget
        while holder is not None:
            if isinstance(holder, ChartView):
                return self.open(holder.window_layout(widget))
            if isinstance(holder, Mirror):
                return self.open(WindowLayout(address=holder.address))
            if (title := getattr(holder, "title", None)) == _OVERVIEW:
                return self.open(WindowLayout(title))
            if isinstance(holder, FiguresPanel) and isinstance(widget, Plot):
                panel = address_of(self._page.figures, self._shell)
                return self.open(WindowLayout(address=panel + address_of(widget, holder)))
            holder = holder.parentWidget()
        if isinstance(widget, Plot):
            return self.open(WindowLayout(address=address_of(widget, self._shell)))
        return self.open(WindowLayout(_FIGURES))

    def open(self, layout: WindowLayout) -> None:
        shell = self._shell
        made = self._contents(layout)
        if made is None:
            return
        title, content, heading = made
        window = OwnWindow(shell, layout, content, heading)
        window.setWindowTitle(f"{title} – {shell.windowTitle()}")
        window.addActions(shell.menus["Run"].actions())
        window.changed.connect(self._changed)
        if button := getattr(content, "own_window", None):
            button.hide()
        if isinstance(content, ChartView):
            content.arrange(layout.layout)
            content.arranged.connect(self._changed)
            # A paused chart is not live, and may be of another run. Its own hint says so.
            keep_room(heading[0])
            content.pause_changed.connect(heading[0].setHidden)
        self.windows = [*self._open_windows(), window]
        window.show()
        self._changed()

    def reset(self) -> None:
        for window in self._open_windows():
            window.close()
        for view in self._views.values():
            view.arrange(view.standard)
        self._page.restoreState(self._standard_docks)
        self._file.layout = replace(self._file.layout, views={})
        self._changed()

    def _contents(self, layout: WindowLayout) -> tuple[str, QWidget, list[QWidget]] | None:
        """Return a window's title, what it shows, and the widgets that say whose data that is."""
        context, title = self._context, layout.view
        if layout.address:
            tabs = tabs_in(layout.address)
            title = ", ".join(tabs) or "Chart"
            watched = tabs[:1] in (["Run"], ["Uncertainty"]) and _OF_CHOSEN_RUNS.isdisjoint(tabs)
            whose = WatchedBadge(context, "figures") if watched else label("NOT LIVE", "idle")
            mirror = Mirror(context, self._shell, layout.address)
            return title, mirror, [whose, ElidedLabel(f"As chosen under {title}", "muted")]
        if title == _FIGURES:
            return title, FiguresPanel(context), []
        if title == _OVERVIEW:
            from app.gui.overview.view import OverviewView

            return title, OverviewView(context), [WatchedBadge(context, "figures")]
        view = self._make_view(title)
        return (title, view, [WatchedBadge(context)]) if view else None

    def _make_view(self, title: str) -> ChartView | None:
        from app.gui.charts.spectrum import SpectrumView
        from app.gui.charts.xy import XyView

        kinds = (StripCharts, XyView, SpectrumView)
        return next((kind(self._context) for kind in kinds if kind.title == title), None)

    def _page_view(self, title: str) -> ChartView:
        view = self._make_view(title)
        assert view
        self._adopt(view)
        return view

    def _adopt(self, view: ChartView) -> None:
        self._views[view.title] = view
        view.arrange(self._file.layout.views.get(view.title, view.standard))
        view.arranged.connect(self._changed)

    def _reopen(self) -> None:
        layouts, self._unopened = self._unopened, ()
        for layout in layouts if not self._closed else ():
            self.open(layout)

    def _open_windows(self) -> list[OwnWindow]:
        return [window for window in self.windows if isValid(window) and not window.isHidden()]

    def _ask_to_reset(self) -> None:
        question = "This forgets your groups, axes and charts, and closes their windows."
        self._context.banner.ask(question, "Reset the layout", self.reset)

    def _changed(self) -> None:
        if not self._closed:
            self._timer.start()

    def _gather(self) -> None:
        views = self._file.layout.views | {t: view.arrangement for t, view in self._views.items()}
        windows = (*self._unopened, *(window.window_layout for window in self._open_windows()))
        docks = base64.b64encode(zlib.compress(self._page.saveState().data())).decode()
        self._file.layout = CampaignLayout(views, windows, docks)

    def _save_soon(self) -> None:
        self._gather()
        self._context.tasks.start("", lambda _: self._file.save(), self._saved)

    def _saved(self, problem: str) -> None:
        if problem and not self._told:
            self._told = True
            self._context.tell(problem, "warning")

    def _close(self) -> None:
        self._closed = True
        self._timer.stop()
        self._gather()
        for window in self._open_windows():
            window.close()
        self._file.save()
