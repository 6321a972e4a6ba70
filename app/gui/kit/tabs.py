"""Tabs whose contents are built when first shown, which keeps start-up quick."""

from collections.abc import Callable, Mapping

from PySide6.QtGui import QResizeEvent, QShowEvent
from PySide6.QtWidgets import QLayout, QTabWidget, QWidget

from app.gui.kit.widgets import column


class LazyTab(QWidget):
    def __init__(self, make: Callable[[], QWidget]) -> None:
        super().__init__()
        self._make = make
        self._content: QWidget | None = None
        self._box = column()
        self.setLayout(self._box)

    def content(self) -> QWidget:
        if self._content is None:
            self._content = self._make()
            self._box.addWidget(self._content)
        return self._content

    def showEvent(self, event: QShowEvent) -> None:
        self.content().show()
        self._box.activate()


class LazyTabs(QTabWidget):
    def __init__(self) -> None:
        super().__init__()
        self._tabs: dict[str, LazyTab] = {}
        self._corner: QWidget | None = None

    @property
    def titles(self) -> list[str]:
        return [self.tabText(index) for index in range(self.count())]

    def add(self, title: str, make: Callable[[], QWidget]) -> None:
        self._tabs[title] = LazyTab(make)
        self.addTab(self._tabs[title], title)

    def open(self, title: str) -> QWidget:
        """Bring a tab to the front, and return its contents."""
        self.offer(title, True)
        self.setCurrentWidget(self._tabs[title])
        return self._tabs[title].content()

    def offer(self, title: str, offered: bool) -> None:
        """Show or hide a tab."""
        if offered != self.offers(title):
            self.setTabVisible(self.indexOf(self._tabs[title]), offered)
            self._place_corner()

    def offers(self, title: str) -> bool:
        return self.isTabVisible(self.indexOf(self._tabs[title]))

    def set_corner(self, widget: QWidget) -> None:
        """Give a widget all the room that the tabs leave beside them."""
        self._corner = widget
        widget.setParent(self)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._place_corner()

    def _place_corner(self) -> None:
        if self._corner:
            tabs = self.tabBar().sizeHint()
            left = tabs.width() + 12
            self._corner.setGeometry(left, 2, max(0, self.width() - left), tabs.height() - 4)


def foot_tabs(layouts: Mapping[str, QLayout]) -> QTabWidget:
    """Return tabs for the parts of one view. They stand below it, away from the views' tabs."""
    tabs = QTabWidget(tabPosition=QTabWidget.TabPosition.South)
    for title, layout in layouts.items():
        page = QWidget()
        page.setLayout(layout)
        tabs.addTab(page, title)
    return tabs
