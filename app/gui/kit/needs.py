"""A message in the window's words, and the buttons that lead to what it needs."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QMenu, QPushButton, QSizePolicy, QWidget

from app.gui.kit.widgets import button, label, row, say
from app.presentation.wording import Need, worded

if TYPE_CHECKING:
    from app.gui.kit.context import Context

Meet = Callable[[Need], object]


def for_rig(context: "Context") -> Meet:
    """Return what meets a need of the campaign's rig, and so of the runs to come."""
    return lambda need: context.needed.emit(need, [])


def for_watched_run(context: "Context") -> Meet:
    """Return what meets a need of the run whose figures are shown: in Edit run, if it is saved."""

    def meet(need: Need) -> None:
        watched = context.station.analysed
        path = watched.path if watched else None
        context.needed.emit(need, [path] if path and path.is_file() else [])

    return meet


def for_runs(context: "Context", paths: Callable[[], Sequence[Path]]) -> Meet:
    """Return what meets a need of these saved runs."""
    return lambda need: context.needed.emit(need, list(paths()))


class NeedButtons(QWidget):
    """A button for each of the first `most` needs, and a menu of the rest. Its height is fixed."""

    def __init__(self, meet: Meet, most: int = 3) -> None:
        super().__init__()
        self._meet, self._most = meet, most
        self.needs: tuple[Need, ...] = ()
        self.buttons: list[QPushButton] = []
        self.more = QPushButton("More", self, autoDefault=False)
        self.more.setMenu(QMenu(self.more))
        self.more.hide()
        self._box = row(self.more)
        self.setLayout(self._box)
        self.setSizePolicy(QSizePolicy.Policy.Maximum, QSizePolicy.Policy.Fixed)
        self.setFixedHeight(self.more.sizeHint().height())

    def show_needs(self, needs: Sequence[Need]) -> None:
        if tuple(needs) == self.needs:
            return  # a button must not be replaced under the pointer
        self.needs = tuple(needs)
        for old in self.buttons:
            self._box.removeWidget(old)
            old.hide()
            old.deleteLater()
        self.buttons, menu = [], self.more.menu()
        menu.clear()
        for place, need in enumerate(needs):
            title, meet = f"{need.title.replace('&', '&&')}…", partial(self._meet, need)
            if place < self._most:
                self.buttons.append(button(title, meet))
                self.buttons[-1].setAutoDefault(False)
                self._box.insertWidget(place, self.buttons[-1])
            else:
                menu.addAction(title, meet)
        self.more.setText("More" if self._most else "Put right")
        self.more.setVisible(len(needs) > self._most)


class MessageLine(QWidget):
    """A message beside the buttons for what it needs. It is hidden while it has no message."""

    def __init__(self, meet: Meet, role: str = "", most: int = 3) -> None:
        super().__init__()
        self.line = label(role=role, wrap=True)
        self.needs = NeedButtons(meet, most)
        box = row(self.line, self.needs)
        box.setStretch(0, 1)
        self.setLayout(box)
        self.hide()

    def text(self) -> str:
        return self.line.text()

    def say(self, message: str, role: str | None = None, needs: Sequence[Need] = ()) -> None:
        """Show a message in the window's words, with its own needs and any others."""
        shown = worded(message)
        say(self.line, shown.text, role)
        self.needs.show_needs(list(dict.fromkeys([*shown.needs, *needs])))
        self.setVisible(bool(message))
