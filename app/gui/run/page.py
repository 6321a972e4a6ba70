"""The Run page's arrangement."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDockWidget, QMainWindow, QScrollArea, QWidget

from app.gui.kit.context import Context
from app.gui.kit.tabs import LazyTabs
from app.gui.kit.widgets import column
from app.gui.run.channels import ChannelBoard
from app.gui.run.figures import FiguresPanel
from app.gui.run.strips import StripCharts
from app.gui.run.transport import Transport

_Area = Qt.DockWidgetArea


class RunPage(QMainWindow):
    """The Run page: views of the watched run in the middle, and docks around them."""

    def __init__(self, context: Context) -> None:
        super().__init__()
        self.setWindowFlags(Qt.WindowType.Widget)
        self.strips = StripCharts(context)
        self.views = LazyTabs()
        self.views.add("Signals", lambda: self.strips)
        self._analyst = context.station.analyst
        self.views.currentChanged.connect(self._view_changed)
        self.transport = Transport(context)
        middle = QWidget()
        middle.setLayout(column(self.views, self.transport))
        self.setCentralWidget(middle)

        self.figures = FiguresPanel(context)
        self.channels = ChannelBoard(context)
        board = QScrollArea(widgetResizable=True)
        board.setFrameShape(QScrollArea.Shape.NoFrame)
        board.setWidget(self.channels)
        # Two rows of tiles stay in view when an alarm's band takes room.
        board.setMinimumHeight(4 * board.fontMetrics().height() + 22)
        self.docks: dict[str, QDockWidget] = {}
        figures = self.add_dock("Figures", self.figures, _Area.RightDockWidgetArea)
        channels = self.add_dock("Channels", board, _Area.BottomDockWidgetArea)
        self.resizeDocks([figures], [410], Qt.Orientation.Horizontal)
        self.resizeDocks([channels], [100], Qt.Orientation.Vertical)

    def _view_changed(self, index: int) -> None:
        """Assess only the main results while Signals is in front, since it shows no others."""
        self._analyst.scope = "summary" if index else "main"

    def add_dock(self, title: str, widget: QWidget, area: Qt.DockWidgetArea) -> QDockWidget:
        dock = self.docks[title] = QDockWidget(title, self)
        dock.setObjectName(title)
        dock.setWidget(widget)
        self.addDockWidget(area, dock)
        return dock
