"""Tabs whose contents are built when first shown, which keeps start-up quick."""

from collections.abc import Callable, Mapping

from PySide6.QtGui import QShowEvent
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

    @property
    def titles(self) -> list[str]:
        return [self.tabText(index) for index in range(self.count())]

    def add(self, title: str, make: Callable[[], QWidget]) -> None:
        self._tabs[title] = LazyTab(make)
        self.addTab(self._tabs[title], title)

    def open(self, title: str) -> QWidget:
        """Bring a tab to the front, and return its contents."""
        self.setCurrentWidget(self._tabs[title])
        return self._tabs[title].content()


def foot_tabs(layouts: Mapping[str, QLayout]) -> QTabWidget:
    """Return tabs for the parts of one view. They stand below it, away from the views' tabs."""
    tabs = QTabWidget(tabPosition=QTabWidget.TabPosition.South)
    for title, layout in layouts.items():
        page = QWidget()
        page.setLayout(layout)
        tabs.addTab(page, title)
    return tabs
