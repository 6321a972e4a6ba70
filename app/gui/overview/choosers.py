"""The controls that choose what the Overview shows: channels, repeats and units."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QComboBox, QDoubleSpinBox, QMenu, QPushButton, QWidget

from app.gui.kit.context import Context
from app.gui.kit.dialogs import choose_file
from app.gui.kit.widgets import row, tip
from app.gui.opening import RUN_FILES
from app.gui.overview.showing import Showing
from app.workflows.live.monitor import Monitor
from processing.physics.froude import CAVEAT, full_scale


class _TickMenu(QMenu):
    """A menu that stays open while its entries are ticked."""

    def add_tick(self, text: str, ticked: bool, changed: Callable[[bool], object]) -> None:
        action = self.addAction(text.replace("&", "&&").replace("\t", " "))
        action.setCheckable(True)
        action.setChecked(ticked)
        action.toggled.connect(changed)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QMouseEvent) and event.type() == QEvent.Type.MouseButtonRelease:
            action = self.actionAt(event.position().toPoint())
            if action and action.isCheckable():
                action.toggle()
                return True
        return super().event(event)


class ChannelChooser(QPushButton):
    def __init__(self, context: Context) -> None:
        super().__init__("Channels")
        self.hidden: frozenset[str] = frozenset()
        self._station = context.station
        self.ticks = _TickMenu(self)
        self.ticks.aboutToShow.connect(self._fill)
        self.setMenu(self.ticks)

    def _fill(self) -> None:
        monitor = self._station.analysed
        names = monitor.setup.rig.names if monitor else []
        self.ticks.clear()
        self.ticks.addAction("All", partial(self._hide, []))
        self.ticks.addAction("None", partial(self._hide, names))
        self.ticks.addSeparator()
        for name in names:
            self.ticks.add_tick(name, name not in self.hidden, partial(self.set_shown, name))

    def _hide(self, names: list[str]) -> None:
        self.hidden = frozenset(names)

    def set_shown(self, name: str, shown: bool) -> None:
        self.hidden = self.hidden - {name} if shown else self.hidden | {name}


class RepeatChooser(QPushButton):
    """A menu of runs to overlay: the campaign's runs of the same condition, or any other file."""

    def __init__(self, context: Context) -> None:
        super().__init__("Repeats")
        self.setToolTip(tip("Lay other runs over this one, aligned in phase."))
        self.chosen: tuple[Path, ...] = ()
        self._context = context
        self.ticks = _TickMenu(self)
        self.ticks.aboutToShow.connect(self._fill)
        self.setMenu(self.ticks)

    def set_shown(self, path: Path, shown: bool) -> None:
        self.choose([*(each for each in self.chosen if each != path), *([path] if shown else [])])

    def choose(self, paths: list[Path]) -> None:
        self.chosen = tuple(paths)

    def _repeats(self) -> list[Path]:
        monitor = self._context.station.analysed
        if not (monitor and monitor.header and monitor.path):
            return []
        return [
            entry.path
            for entry in self._context.runs
            if entry.run
            and entry.run.header.condition == monitor.header.condition
            and entry.path.resolve() != monitor.path.resolve()
            and entry.counts
        ]

    def _fill(self) -> None:
        repeats = self._repeats()
        self.ticks.clear()
        every = self.ticks.addAction("All of this condition", partial(self.choose, repeats))
        every.setEnabled(bool(repeats))
        self.ticks.addAction("None", partial(self.choose, []))
        self.ticks.addAction("Another run…", self._browse)
        self.ticks.addSeparator()
        for path in dict.fromkeys([*repeats, *self.chosen]):
            self.ticks.add_tick(path.stem, path in self.chosen, partial(self.set_shown, path))

    def _browse(self) -> None:
        monitor = self._context.station.analysed
        folder = monitor.path.parent if monitor and monitor.path else Path.cwd()
        choose_file(self, "A run to overlay", folder, RUN_FILES, lambda p: self.set_shown(p, True))


class ScaleChooser(QWidget):
    """The choice of model scale, full scale or raw readings. The rig's scale can be typed over."""

    def __init__(self) -> None:
        super().__init__()
        self.units = QComboBox()
        self.units.addItems(["Model scale", "Full scale", "Raw readings"])
        self.units.setItemData(1, CAVEAT, Qt.ItemDataRole.ToolTipRole)
        self.ratio = QDoubleSpinBox(prefix="1:", minimum=0.1, maximum=1000, decimals=1)
        self.ratio.setToolTip(
            tip("Full-scale length over the model's. It starts as the rig's scale.")
        )
        self.ratio.setKeyboardTracking(False)
        self.ratio.hide()
        self.units.currentIndexChanged.connect(lambda index: self.ratio.setVisible(index == 1))
        self.setLayout(row(self.units, self.ratio))

    def start_from(self, monitor: Monitor) -> None:
        self.ratio.setValue(monitor.setup.rig.model.scale or 1.0)

    def showing(self, monitor: Monitor) -> Showing:
        rig, chosen = monitor.setup.rig, self.units.currentIndex()
        # The box rounds; the rig's own figure is exact.
        own = round(rig.model.scale or 0, self.ratio.decimals()) == self.ratio.value()
        froude = full_scale(rig, None if own else self.ratio.value()) if chosen == 1 else None
        return Showing(chosen == 2, froude)
