"""The dialog in which the operator groups the channels of the strip charts."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QDialog, QLineEdit, QListWidget, QListWidgetItem, QWidget

from app.gui.kit.widgets import STRETCH, ElidedLabel, button, column, label, row
from app.gui.lanes.groups import arranged_groups
from app.presentation.channel_units import signal_unit
from app.workflows.charts.layout import OwnGroup, ViewLayout
from config.text import counted
from processing.signals.setup import Setup

_MOST_GROUPS = 8  # more would not fit a small screen


class GroupsDialog(QDialog):
    """An editor of the groups. Those of channels that this `setup` lacks are left as they are."""

    def __init__(
        self, parent: QWidget, setup: Setup, layout: ViewLayout, done: Callable[..., object]
    ) -> None:
        """`done` is given the fields of the layout that change."""
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Groups of the strip charts")
        self._done, self._names = done, setup.rig.names
        self._hidden = [name for name in layout.hidden if name not in self._names]
        self._units = {
            c.name: signal_unit(c, setup.scaled(c.name)).name for c in setup.rig.channels
        }
        self._measures = {
            c.name: c.si_unit if setup.scaled(c.name) else f"raw {self._units[c.name]}"
            for c in setup.rig.channels
        }
        grouped = {name for group in layout.groups for name in group.channels}
        self._groups = list(layout.groups) + [
            OwnGroup(group.title, names)
            for group in arranged_groups(setup, layout)
            if grouped.isdisjoint(names := tuple(self._names[c] for c in group.columns))
        ]
        self.charts, self.channels, self.name = QListWidget(), QListWidget(), QLineEdit()
        self.name.setMaxLength(40)
        self.charts.currentRowChanged.connect(self._show_group)
        self.channels.itemChanged.connect(self._ticked)
        self.name.textEdited.connect(lambda text: self._edit(title=text.strip()))
        self.add, self.remove = button("Add", self._add), button("Remove", self._remove)
        self.up = button("Up", lambda: self._move(-1))
        self.down = button("Down", lambda: self._move(1))
        self.note = ElidedLabel(role="muted", lines=2)
        self.apply = button("Apply", self._apply, "primary")
        self.apply.setDefault(True)
        self.by_kind = button("Group by kind", self._reset, hint="Go back to the standard groups.")
        moves = row(self.add, self.remove, self.up, self.down)
        left = column(label("Charts, from the top"), self.charts, moves)
        about = label("A chart's channels share its axis, so they must be alike.", "muted")
        right = column(row(label("Name"), self.name), self.channels, about)
        foot = row(self.by_kind, STRETCH, button("Cancel", self.close), self.apply)
        self.setLayout(column(row(left, right), self.note, foot, margin=10))
        self.resize(720, 480)
        self._list(0)

    def _list(self, current: int) -> None:
        with QSignalBlocker(self.charts):
            self.charts.clear()
            self.charts.addItems([""] * len(self._groups))
            self.charts.setCurrentRow(min(current, len(self._groups) - 1))
        self._show_group()

    def _show_group(self) -> None:
        current = self.charts.currentRow()
        group = self._groups[current] if current >= 0 else None
        self.name.setText(group.title if group else "")
        for control in (self.name, self.remove, self.up, self.down):
            control.setEnabled(group is not None)
        self.add.setEnabled(len(self._groups) < _MOST_GROUPS)
        with QSignalBlocker(self.channels):
            self.channels.clear()
            for name in self._names if group else ():
                item = QListWidgetItem(f"{name} ({self._units[name]})".removesuffix(" ()"))
                ticked = group and name in group.channels
                item.setCheckState(Qt.CheckState.Checked if ticked else Qt.CheckState.Unchecked)
                self.channels.addItem(item)
        self._describe()

    def _describe(self) -> None:
        """Name the charts and the channels that none shows, and offer only channels that fit."""
        for index, group in enumerate(self._groups):
            count = counted(sum(name in self._names for name in group.channels), "channel")
            self.charts.item(index).setText(f"{group.title or 'No name'}: {count}")
        left_out = ", ".join(self._left_out())
        self.note.setText(left_out and f"Recorded, but on no chart: {left_out}")
        chosen = self._groups[self.charts.currentRow()].channels if self._groups else ()
        measures = {self._measures[name] for name in chosen if name in self._measures}
        with QSignalBlocker(self.channels):
            for index in range(self.channels.count()):
                item, enabled = self.channels.item(index), Qt.ItemFlag.ItemIsEnabled
                fits = not measures or self._measures[self._names[index]] in measures
                item.setFlags(item.flags() | enabled if fits else item.flags() & ~enabled)

    def _left_out(self) -> list[str]:
        shown = {name for group in self._groups for name in group.channels}
        return [name for name in self._names if name not in shown]

    def _ticked(self, item: QListWidgetItem) -> None:
        name = self._names[self.channels.row(item)]
        others = tuple(n for n in self._groups[self.charts.currentRow()].channels if n != name)
        self._edit(
            channels=(*others, name) if item.checkState() == Qt.CheckState.Checked else others
        )

    def _edit(self, title: str | None = None, channels: tuple[str, ...] | None = None) -> None:
        current = self.charts.currentRow()
        group = self._groups[current]
        group = group if title is None else replace(group, title=title)
        self._groups[current] = group if channels is None else replace(group, channels=channels)
        self._describe()

    def _add(self) -> None:
        self._groups.append(OwnGroup(f"Chart {len(self._groups) + 1}", ()))
        self._list(len(self._groups) - 1)
        self.name.setFocus()
        self.name.selectAll()

    def _remove(self) -> None:
        del self._groups[current := self.charts.currentRow()]
        self._list(current)

    def _move(self, step: int) -> None:
        current = self.charts.currentRow()
        if 0 <= current + step < len(self._groups):
            self._groups.insert(current + step, self._groups.pop(current))
            self._list(current + step)

    def _reset(self) -> None:
        self._done(groups=(), hidden=(), only_groups=False)
        self.close()

    def _apply(self) -> None:
        groups = tuple(
            replace(g, title=g.title or g.channels[0]) for g in self._groups if g.channels
        )
        self._done(groups=groups, hidden=(*self._hidden, *self._left_out()))
        self.close()
