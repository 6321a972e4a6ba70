"""The Run page's arrangement."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDockWidget, QFrame, QMainWindow, QScrollArea, QWidget

from app.gui.charts.view import ChartView
from app.gui.kit.context import Context, follow, kept_fresh
from app.gui.kit.tabs import LazyTabs
from app.gui.kit.watched import WatchedBadge
from app.gui.kit.widgets import column, set_role
from app.gui.run.channels import ChannelBoard
from app.gui.run.figures import FiguresPanel
from app.gui.run.strips import StripCharts
from app.gui.run.transport import Transport
from processing.analysis.kinds import KINDS

_Area = Qt.DockWidgetArea
_OF_THE_RUN = ("Overview", "Results", "Analysis", "Direction")  # the other views are of samples


class RunPage(QMainWindow):
    """The Run page: views of the watched run in the middle, and docks around them."""

    def __init__(self, context: Context) -> None:
        super().__init__()
        self.setWindowFlags(Qt.WindowType.Widget)
        self.strips = StripCharts(context)
        self.views = LazyTabs()
        self.views.add("Signals", lambda: self.strips)
        self._analyst = context.station.analyst
        self.transport = Transport(context)
        self.badge = WatchedBadge(context)
        self.views.set_corner(self.badge)
        self._context = context
        self._middle = middle = QFrame()
        middle.setLayout(column(self.views, self.transport))
        self.setCentralWidget(middle)

        self.figures = FiguresPanel(context)
        self.channels = ChannelBoard(context)
        board = QScrollArea(widgetResizable=True)
        board.setFrameShape(QScrollArea.Shape.NoFrame)
        board.setWidget(self.channels)
        # Two rows of tiles always stay in view.
        board.setMinimumHeight(4 * board.fontMetrics().height() + 22)
        self.docks: dict[str, QDockWidget] = {}
        figures = self.add_dock("Figures", self.figures, _Area.RightDockWidgetArea)
        channels = self.add_dock("Channels", board, _Area.BottomDockWidgetArea)
        self.channels.windowTitleChanged.connect(channels.setWindowTitle)
        follow(self, self._offer_views, context.ticked, context.findings_changed)
        follow(self, self._view_changed, context.ticked, self.views.currentChanged)
        self.resizeDocks([figures], [410], Qt.Orientation.Horizontal)
        self.resizeDocks([channels], [100], Qt.Orientation.Vertical)

    def _offer_views(self) -> None:
        """Offer only the views that the rig and the run have something for."""
        station, findings = self._context.station, self._context.findings
        watched, result = station.analysed, findings.result
        rig = watched.setup.rig if watched else station.rig
        # The array's layout is worth seeing before a run, and a run's waves take time to come.
        waves = not (findings.final and (result is None or not KINDS[result.kind].in_waves))
        directed = bool(rig.analysis.array) and waves
        for title in _OF_THE_RUN:
            self.views.offer(title, directed if title == "Direction" else watched is not None)
        set_role(self._middle, "replayed" if station.replay else "watched")

    def _view_changed(self) -> None:
        """Name what the view in front shows. One of samples needs only the main results."""
        of_run = self.views.tabText(self.views.currentIndex()) in _OF_THE_RUN
        self.badge.of = "figures" if of_run else "samples"
        self._analyst.scope = "summary" if of_run or kept_fresh(self.views) else "main"
        # A paused chart is not live, and may be of an earlier run. It says so itself.
        charts = None if of_run else self.views.currentWidget().findChild(ChartView)
        self.badge.setVisible(not (charts and charts.pause.paused))

    def add_dock(self, title: str, widget: QWidget, area: Qt.DockWidgetArea) -> QDockWidget:
        dock = self.docks[title] = QDockWidget(title, self)
        dock.setObjectName(title)
        dock.setWidget(widget)
        self.addDockWidget(area, dock)
        return dock
