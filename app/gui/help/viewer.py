"""The manual's window: its contents or what a search finds, beside the page."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QLineEdit, QSplitter, QTreeWidget, QTreeWidgetItem, QWidget

from app.gui.help.reader import ManualReader
from app.gui.kit.widgets import STRETCH, button, column, row, tip
from app.workflows.manual import Manual, ManualSection, terms

_TOP_BAR_PX, _WIDEST_PX = 130, 1180  # the manual opens below the Stop button
_SECTION = Qt.ItemDataRole.UserRole  # an entry's place in `_listed`


class ManualViewer(QWidget):
    def __init__(self, parent: QWidget) -> None:
        manual = Manual()
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("tankdaq manual")
        area = parent.geometry().adjusted(20, _TOP_BAR_PX, -20, -10)
        area.setWidth(min(area.width(), _WIDEST_PX))
        self.setGeometry(area)
        self._manual = manual
        self._listed: list[tuple[ManualSection, QTreeWidgetItem]] = []
        self._past: list[tuple[Path, int]] = []  # each page that was left, and how far down
        self.search = QLineEdit(placeholderText="Search the manual", clearButtonEnabled=True)
        self.contents = QTreeWidget()
        self.contents.setHeaderHidden(True)
        self.reader = ManualReader(manual)
        self.back = button("Back", self._go_back, hint="To the page before (Alt+Left).")
        self.back.setShortcut(QKeySequence.StandardKey.Back)
        left = QWidget()
        left.setLayout(column(self.search, self.contents))
        halves = QSplitter(childrenCollapsible=False)
        halves.addWidget(left)
        halves.addWidget(self.reader)
        halves.setSizes([280, 850])
        halves.setStretchFactor(1, 1)
        box = column(halves, row(self.back, STRETCH, button("Close", self.close)), margin=8)
        box.setStretch(0, 1)
        self.setLayout(box)
        self.search.textChanged.connect(self._list)
        self.search.returnPressed.connect(self._next_found)
        self.contents.currentItemChanged.connect(self._chosen)
        self.reader.link_followed.connect(self._linked)
        QShortcut(QKeySequence.StandardKey.Find, self, self.search.setFocus)
        QShortcut(Qt.Key.Key_Escape, self, self.close)
        self._list()

    def open_at(self, topics: Sequence[str]) -> None:
        """Come to the front at the first of these topics that the manual has a heading for."""
        fresh = not self.isVisible()
        self.showNormal() if self.isMinimized() else self.show()
        self.raise_()
        self.activateWindow()
        section = self._manual.about(topics) or self._manual.sections[0]
        self._linked(section.path, section.anchor)
        if fresh:
            self._past.clear()
            self.back.setEnabled(False)
        self.search.setFocus()

    def _list(self) -> None:
        """Fill the list with the contents or, during a search, with what that finds."""
        search, tree = self.search.text().strip(), self.contents
        self._listed = []
        with QSignalBlocker(tree):
            tree.clear()
            tree.setRootIsDecorated(not search)
            tree.setAlternatingRowColors(bool(search))
            for section in self._manual.search(search) if search else self._manual.sections:
                item = QTreeWidgetItem([section.heading])
                item.setData(0, _SECTION, len(self._listed))
                item.setToolTip(0, tip(section.heading))
                if search:
                    page = f" ({section.page_title})" if section.level > 1 else ""
                    item.setText(0, f"{section.heading}{page}\n    {section.snippet(search)}")
                    item.setToolTip(0, tip(item.text(0)))
                opens_page = not self._listed or self._listed[-1][0].path != section.path
                if search or opens_page:
                    tree.addTopLevelItem(top := item)
                else:
                    top.addChild(item)
                self._listed.append((section, item))
            if not self._listed:
                tree.addTopLevelItem(nothing := QTreeWidgetItem(["Nothing holds all these words."]))
                nothing.setDisabled(True)
        if not search:
            self._mark(self.reader.path, "")

    def _next_found(self) -> None:
        if self._listed:
            current = self.contents.currentItem()
            place = current.data(0, _SECTION) + 1 if current else 0
            self.contents.setCurrentItem(self._listed[place % len(self._listed)][1])

    def _chosen(self, item: QTreeWidgetItem | None) -> None:
        if item and self._listed:
            section = self._listed[item.data(0, _SECTION)][0]
            self._go(section.path, section.anchor)
            item.setExpanded(True)

    def _linked(self, path: Path, anchor: str) -> None:
        self.search.clear()
        self._go(path, anchor)
        self._mark(path, anchor)

    def _go(self, path: Path, anchor: str) -> None:
        self._past.append((self.reader.path, self.reader.verticalScrollBar().value()))
        self.back.setEnabled(True)
        self.reader.show_page(path, anchor, terms(self.search.text()))

    def _go_back(self) -> None:
        path, scrolled = self._past.pop()
        self.back.setEnabled(bool(self._past))
        self.reader.show_page(path, "", terms(self.search.text()))
        self.reader.verticalScrollBar().setValue(scrolled)
        self._mark(path, "")

    def _mark(self, path: Path, anchor: str) -> None:
        """Highlight the entry of what is on show, without going to it."""
        own = {section.anchor: item for section, item in self._listed if section.path == path}
        with QSignalBlocker(self.contents):
            self.contents.clearSelection()
            if own:
                first = next(iter(own.values()))
                first.setExpanded(True)
                self.contents.setCurrentItem(own.get(anchor, first))
                self.contents.scrollToItem(own.get(anchor, first))
