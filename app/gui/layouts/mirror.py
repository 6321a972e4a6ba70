"""A copy of a chart on one of the pages, which follows it while that page is out of sight."""

from collections.abc import Sequence

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QDockWidget, QStackedWidget, QTabWidget, QWidget
from shiboken6 import isValid

from app.gui.kit.context import Context, keep_fresh
from app.gui.kit.plot import Plot
from app.gui.kit.tabs import LazyTab
from app.gui.kit.widgets import ElidedLabel, column, label

_TAB = "tab "
_GONE = "This chart has nothing to show now."


def address_of(widget: QWidget, root: QWidget) -> tuple[str, ...]:
    """Return the steps from `root` to a widget, by which it can be found after a restart."""
    steps: list[str] = []
    while widget is not root and (parent := widget.parentWidget()):
        steps.insert(0, next(step for step, child in _children(parent).items() if child is widget))
        widget = parent
    return tuple(steps)


def tabs_in(address: Sequence[str]) -> list[str]:
    """Return the titles of the tabs that lead to an address."""
    return [step.removeprefix(_TAB) for step in address if step.startswith(_TAB)]


def _children(parent: QWidget) -> dict[str, QWidget]:
    """Name each child by its tab's title, or by its class and its place among those of that."""
    tabs = parent.parent()
    if isinstance(parent, QStackedWidget):  # its children change places as they are shown
        pages = [page for index in range(parent.count()) if (page := parent.widget(index))]
        if isinstance(tabs, QTabWidget):
            return {_TAB + tabs.tabText(index): page for index, page in enumerate(pages)}
        return {f"page {index}": page for index, page in enumerate(pages)}
    named: dict[str, QWidget] = {}
    for child in parent.children():
        if isinstance(child, QWidget):
            name = child.objectName() or type(child).__name__
            named[f"{name} {sum(step.rpartition(' ')[0] == name for step in named)}"] = child
    return named


def _put_away(widget: QWidget) -> bool:
    """Return whether a widget is hidden for want of anything to show, and not just out of sight."""
    stack = widget.parentWidget()
    if isinstance(stack, QStackedWidget):
        if isinstance(tabs := stack.parent(), QTabWidget):
            return not tabs.isTabVisible(tabs.indexOf(widget))
        return stack.currentWidget() is not widget
    on_purpose = widget.testAttribute(Qt.WidgetAttribute.WA_WState_ExplicitShowHide)
    closable = isinstance(widget, QDockWidget) or isinstance(stack, LazyTab)
    current = closable or (isinstance(widget, Plot) and widget.drawn_while_hidden)
    return widget.isHidden() and on_purpose and not current


class Mirror(QWidget):
    """A copy of the plot at an address. It waits for that plot, which may be made only later."""

    def __init__(self, context: Context, root: QWidget, address: tuple[str, ...]) -> None:
        super().__init__()
        self._root, self.address = root, address
        self._way: list[QWidget] = []  # the widgets that lead to the plot, and the plot
        self._holder = QObject(self)  # while it lives, they are refreshed though hidden
        self.plot: Plot | None = None
        self._waiting, self.note = label(_GONE, "muted", wrap=True), ElidedLabel(role="muted")
        self._waiting.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._box = column(self._waiting, self.note, margin=3)
        self.setLayout(self._box)
        context.ticked.connect(self._check)
        self._check()

    def _check(self) -> None:
        self._find()
        # A page that puts a chart away need not wipe it, and what is left is of an earlier run.
        current = self.plot is not None and not any(map(_put_away, self._way))
        self._waiting.setVisible(not current)
        for each in (self.plot, self.note) if self.plot else (self.note,):
            each.setVisible(current)

    def _find(self) -> None:
        if self._way and isValid(self._way[-1]) and isinstance(self._way[-1], Plot):
            return
        way: list[QWidget] = []
        widget: QWidget | None = self._root
        for step in self.address:
            if widget is None or (widget := _children(widget).get(step)) is None:
                break
            if isinstance(widget, LazyTab):
                widget.content()
            way.append(widget)
        if way == self._way:
            return
        self._way = way
        self._holder.deleteLater()
        self._holder = QObject(self)
        if self.plot:
            self.plot.deleteLater()
        self.plot = None
        if isinstance(widget, Plot):
            self.plot = type(widget)()
            self._box.insertWidget(0, self.plot, 1)
            widget.redrawn.connect(self._copy)
            self._copy()
        for each in reversed(way):
            keep_fresh(each, self._holder)

    def _copy(self) -> None:
        if self.plot and isinstance(source := self._way[-1], Plot):
            self.plot.copy(source)
            self.plot.empty = self.plot.empty or _GONE
            self.note.setText(self.plot.note)
