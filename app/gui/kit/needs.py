"""A message in the window's words, and the buttons that lead to what it needs."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QBoxLayout, QMenu, QPushButton, QSizePolicy, QStackedWidget, QWidget

from app.gui.kit.widgets import button, column, label, row, say, say_briefly
from app.presentation.wording import Need, needs_of, source_need, worded

if TYPE_CHECKING:
    from app.gui.kit.context import Context

Meet = Callable[[Need], object]


def for_rig(context: "Context") -> Meet:
    """Return what meets a need of the campaign's rig, and so of the runs to come."""
    return lambda need: context.needed.emit(need, [])


def for_watched_run(context: "Context") -> Meet:
    """Return what meets a need of the run whose figures are shown: in Edit run, if it is saved."""

    def meet(need: Need) -> None:
        from app.workflows.amend.lacking import with_same_rig

        watched = context.station.analysed
        path = watched.path if watched else None
        paths = [path] if path and path.is_file() else []
        if paths and need.section == "tolerances":  # its repeats must be judged alike
            paths = with_same_rig(context.runs, paths[0])
        context.needed.emit(need, paths)

    return meet


def for_runs(context: "Context", paths: Callable[[], Sequence[Path]]) -> Meet:
    """Return what meets a need of these saved runs."""
    return lambda need: context.needed.emit(need, list(paths()))


def for_campaign(context: "Context") -> Meet:
    """Return what meets a need of the whole campaign: in the runs that lack it, if any do."""

    def meet(need: Need) -> None:
        from app.workflows.amend.lacking import runs_lacking, runs_without_target

        if need.run_field:
            paths = runs_without_target(context.runs)[:1]
        else:
            paths = runs_lacking(context.runs, need.section, need.key, need.name)
        context.needed.emit(need, paths)

    return meet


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

    def __init__(self, meet: Meet, role: str = "", most: int = 3, below: bool = False) -> None:
        """With `below`, the buttons stand under the message, which suits a narrow column."""
        super().__init__()
        self.line = label(role=role, wrap=True)
        self.needs = NeedButtons(meet, most)
        box = column(self.line, self.needs) if below else row(self.line, self.needs)
        box.setStretch(0, 1)
        self._below = below
        self.setLayout(box)
        self.hide()

    def text(self) -> str:
        return self.line.text()

    def say(self, message: str, role: str | None = None, needs: Sequence[Need] = ()) -> None:
        """Show a message in the window's words, with its own needs and any others."""
        shown = worded(message)
        say(self.line, shown.text, role)
        self.needs.show_needs(list(dict.fromkeys([*shown.needs, *needs])))
        self.needs.setVisible(bool(self.needs.needs) or not self._below)
        if not isinstance(self.parent(), QStackedWidget):  # a stack chooses what it shows
            self.setVisible(bool(message))

    def say_briefly(self, messages: Sequence[str], most: int) -> None:
        """Show the first few messages, all of them in the tool tip, and what any of them needs."""
        self.say(" ".join(messages[:1]), needs=needs_of(messages))
        say_briefly(self.line, "", [worded(each).text for each in messages], " ", most)

    def say_missing(self, opening: str, sources: Sequence[str], most: int = 3) -> None:
        """Name the sources of uncertainty that have no size, with buttons to their tolerances."""
        self.say(opening if sources else "", needs=list(filter(None, map(source_need, sources))))
        say_briefly(self.line, opening, sources, "; ", most)


class EmptyView(MessageLine):
    """Why a view has nothing to show, in its middle, above the buttons for what it needs."""

    def __init__(self, meet: Meet) -> None:
        super().__init__(meet, "muted", below=True)
        self.line.setAlignment(Qt.AlignmentFlag.AlignCenter)
        box = self.layout()
        assert isinstance(box, QBoxLayout)
        box.setStretch(0, 0)
        box.setAlignment(self.needs, Qt.AlignmentFlag.AlignHCenter)
        box.insertStretch(0)
        box.addStretch()
