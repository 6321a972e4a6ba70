"""A tile for each channel: its value, health, calibration SEE and age."""

import math
import time
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime

from PySide6.QtCore import QEvent, QRect, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QFont,
    QHelpEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
)
from PySide6.QtWidgets import QToolTip, QWidget

from app.gui.kit.context import Context, follow
from app.gui.kit.theme import themes
from app.gui.kit.widgets import tip
from app.presentation.channel_units import SignalUnit, channel_unit, signal_unit
from app.presentation.terms import explain
from app.workflows.live.alarms import worst_by_channel
from app.workflows.live.monitor import Monitor
from app.workflows.live.states import State
from app.workflows.live.watching import watched_samples
from config.errors import InputError
from config.rig import Rig
from daq.runs.header import standing_alarms
from processing.calibration.validity import doubts
from processing.physics.fluids import with_water_at
from processing.results.quantity import rounded
from processing.signals.setup import Setup

_LEAST_WIDTH = 146
_FRESH_S = 20.0


@dataclass(frozen=True)
class ChannelTile:
    name: str
    value: str
    calibration: str
    doubtful: bool  # the calibration is missing, too old or otherwise in doubt
    alarm: str


def _age(seconds: float) -> str:
    if seconds < 3600:
        return "new"
    return f"{seconds / 3600:.0f} h old" if seconds < 48 * 3600 else f"{seconds / 86400:.0f} d old"


def _calibration_text(monitor: Monitor, name: str, rig: Rig) -> tuple[str, bool]:
    """Return a tile's calibration text, and whether the calibration is in doubt by this rig."""
    setup, header = monitor.setup, monitor.header
    if name not in setup.rig.input_names:
        if name in setup.rig.formulas:
            return ("computed", False) if setup.scaled(name) else ("needs its inputs", True)
        return "attached" if setup.scaled(name) else "to be attached", False
    calibration = setup.scaling.calibrations.get(name)
    if calibration is None and header and header.imported_from:
        return "imported", False
    now = header.started if header else datetime.now(UTC)
    found = doubts(rig, name, calibration, now)
    if calibration is None:
        return (found[0].word, True) if found else ("as read", False)
    seconds = (now - calibration.made).total_seconds()
    age = "later" if header and seconds < 0 else _age(seconds)
    if found:
        return f"{found[0].word} · {age}", True
    see = calibration.curve(name).see
    if not see:
        return f"no SEE · {age}", False
    unit, size = channel_unit(setup, name)
    return f"SEE {rounded(0, see / size)[1]} {unit} · {age}", False


class ChannelBoard(QWidget):
    """The channels' tiles, painted as one widget because 32 may change five times a second."""

    clicked = Signal(str)  # a channel's name

    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self.tiles: list[ChannelTile] = []
        self._marked = ""
        self._setup: Setup | None = None
        self._blanks: list[tuple[ChannelTile, SignalUnit]] = []
        self._stale_at = 0.0
        self._water_read = False
        self._rig = context.station.rig
        follow(self, self._read_rig, context.calibrations_changed, context.rig_changed)
        self._values_due = False
        follow(self, self._read, context.ticked)
        themes().changed.connect(self.update)

    def mark(self, name: str) -> None:
        """Outline one channel's tile, or none."""
        self._marked = name
        self.update()

    def _read_rig(self) -> None:
        """Read the rig's file again: the water's temperature can be noted in it during sampling."""
        self._setup = None
        with suppress(InputError):
            self._rig = self._context.campaign.rig()

    def _read(self) -> None:
        station = self._context.station
        # A replay never hides the live values and alarms. It has the tiles only if there are none.
        replay = None if station.live else station.replay
        monitor = replay.monitor if replay else station.live
        alarms = worst_by_channel(standing_alarms(replay.events) if replay else station.alarms)
        down = station.state is State.DOWN and replay is None
        self.setWindowTitle(f"Channels: {watched_samples(station, monitor).liveness.value}")
        if down or monitor is None or not round(monitor.now_s * monitor.rate_hz):
            # Blank the values, so that old ones are not taken for current ones.
            known = [tile for tile, _ in self._blank_tiles(monitor)] if monitor else []
            self._present([replace(tile, value="–") for tile in known])
            return
        values = monitor.latest(0.05)
        tiles = []
        for (tile, own), in_si in zip(self._blank_tiles(monitor), values, strict=True):
            unit, value = own.name, float(own.of(in_si))
            places = {"mm": 1, "Pa": 0, "N": 1, "Nm": 2, "cm": 2, "mmH2O": 1}.get(unit, 3)
            shown = f"{round(value, places) + 0.0:.{places}f}" if math.isfinite(value) else "–"
            alarm = alarms.get(tile.name, "")
            tiles.append(
                ChannelTile(tile.name, f"{shown} {unit}", tile.calibration, tile.doubtful, alarm)
            )
        # Values update every second tick, to stay readable. Any other change shows at once.
        self._values_due = not self._values_due
        unchanged = [replace(t, value="") for t in tiles] == [
            replace(t, value="") for t in self.tiles
        ]
        if self._values_due or not unchanged:
            self._present(tiles)

    def _present(self, tiles: list[ChannelTile]) -> None:
        if tiles != self.tiles:
            self.tiles = tiles
            self._fit()
            self.update()

    def _blank_tiles(self, monitor: Monitor) -> list[tuple[ChannelTile, SignalUnit]]:
        """Return each tile without a value, and its channel's unit. They seldom change."""
        setup = monitor.setup
        water_c = self._context.station.water_c
        anew = setup is not self._setup or self._water_read != (water_c is not None)
        if anew or time.monotonic() > self._stale_at:
            self._water_read = water_c is not None
            self._setup, self._stale_at, self._blanks = setup, time.monotonic() + _FRESH_S, []
            # A run is judged as it was recorded. The preview is judged by the present rig.
            rig = with_water_at(self._rig, water_c)
            if monitor.header or rig.channels != setup.rig.channels:
                rig = setup.rig
            for name in setup.rig.names:
                unit = signal_unit(setup.rig.channel(name), setup.scaled(name))
                calibration = _calibration_text(monitor, name, rig)
                self._blanks.append((ChannelTile(name, "", *calibration, ""), unit))
        return self._blanks

    def _shape(self) -> tuple[int, int]:
        """Return the numbers of columns and rows of tiles."""
        rows = math.ceil(max(1, len(self.tiles)) / max(1, self.width() // _LEAST_WIDTH))
        return max(math.ceil(len(self.tiles) / rows), min(6, self.width() // _LEAST_WIDTH), 1), rows

    def _tile_height(self) -> int:
        return 2 * self.fontMetrics().height() + 10

    def _fit(self) -> None:
        self.setMinimumHeight(self._shape()[1] * self._tile_height())

    def _place(self, index: int) -> QRect:
        columns, _ = self._shape()
        width, height = self.width() // columns, self._tile_height()
        place = QRect(index % columns * width, index // columns * height, width, height)
        return place.adjusted(2, 1, -2, -2)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            for index, tile in enumerate(self.tiles):
                if self._place(index).contains(event.position().toPoint()):
                    self.clicked.emit(tile.name)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent):
            for index, tile in enumerate(self.tiles):
                if self._place(index).contains(event.pos()):
                    lines = (tile.name, tile.calibration, explain(tile.calibration))
                    text = "\n".join([*filter(None, lines), tile.alarm or "No alarm"])
                    QToolTip.showText(event.globalPos(), tip(text), self)
        return super().event(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        theme = themes().current
        small, bold = QFont(self.font()), QFont(self.font())
        small.setPointSizeF(0.88 * small.pointSizeF())
        bold.setBold(True)
        align = Qt.AlignmentFlag
        with QPainter(self) as painter:
            for index, tile in enumerate(self.tiles):
                if not (place := self._place(index)).intersects(event.rect()):
                    continue
                painter.fillRect(place, QColor("#c23b0b" if tile.alarm else theme.panel))
                if tile.name == self._marked:
                    painter.setPen(QColor(theme.accent))
                    painter.drawRect(place.adjusted(0, 0, -1, -1))
                inner = place.adjusted(4, 3, -4, -3)
                painter.setPen(QColor("white" if tile.alarm else theme.text))
                painter.setFont(bold)
                used = painter.drawText(inner, align.AlignRight | align.AlignTop, tile.value)
                painter.setFont(small)
                _write(
                    painter, inner.adjusted(0, 0, -used.width() - 4, 0), tile.name, align.AlignTop
                )
                if not tile.alarm:
                    painter.setPen(QColor(theme.warning if tile.doubtful else theme.muted))
                mark = "⚠" if tile.alarm or tile.doubtful else "✓"
                _write(
                    painter, inner, f"{mark} {tile.alarm or tile.calibration}", align.AlignBottom
                )


def _write(painter: QPainter, place: QRect, text: str, align: Qt.AlignmentFlag) -> None:
    fitted = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, place.width())
    painter.drawText(place, align, fitted)
