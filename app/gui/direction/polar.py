"""The directional spectrum as a polar plot: frequency outward, and direction as in the tank."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor

from app.gui.kit.plot import Plot, translucent
from app.gui.kit.theme import themes
from processing.analysis.direction.result import Estimate
from processing.analysis.direction.spectrum import ANGLES_RAD, STEP_RAD, DirectionalSpectrum
from processing.arrays import Floats

_CIRCLE = np.exp(1j * np.linspace(0, 2 * np.pi, 121))
_PIXELS = 400
_BLUR = 0.04  # the smoothing's standard deviation, as a fraction of the frequency
_DECIBELS = 25  # enough to show a reflection of a tenth
_KEY_DECIBELS = (0, -10, -20)
_RING_STEPS_HZ = (0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0, 50.0)


class PolarPlot(Plot):
    def __init__(self) -> None:
        super().__init__()
        for side in ("left", "bottom"):
            self.plotItem.hideAxis(side)
        self.plotItem.setAspectLocked(True)
        self.plotItem.setMouseEnabled(x=False, y=False)
        self._shown: Estimate | float | None = None

    def copy(self, other: "PolarPlot") -> None:
        if isinstance(other._shown, Estimate):
            self.draw(other._shown)
        elif other._shown is None:
            self.wipe(other.empty)
        else:
            self.draw_regular(other._shown)

    def wipe(self, empty: str | None = None) -> None:
        super().wipe(empty)
        self._announce(None)

    def draw(self, estimate: Estimate) -> None:
        self.wipe()
        spectrum = estimate.spectrum
        top_hz = float(spectrum.hz[-1] + spectrum.widths_hz[-1] / 2)
        image = pg.ImageItem(_colours(_levels(spectrum, top_hz)), axisOrder="row-major")
        image.setRect(QRectF(-1, -1, 2, 2))
        self.plotItem.addItem(image)
        self._draw_compass()
        self._draw_rings(top_hz, estimate.sea.direction_deg.value)
        theme = themes().current
        for number, system in enumerate(estimate.systems):
            heading = np.exp(1j * np.radians(system.direction_deg.value))
            self._stroke(
                np.array([0, 0.9 * heading]), pg.mkPen(theme.text, style=Qt.PenStyle.DashLine)
            )
            self._write(str(number + 1), 0.93 * heading, theme.text, theme.panel)
        for decibels in _KEY_DECIBELS:
            colour = QColor(*_colours(np.array([1 + decibels / _DECIBELS]))[0].tolist())
            name = f"{10 ** (2 + decibels / 10):g} %" if decibels else "Peak density"
            self.plotItem.plot([], [], name=name, pen=pg.mkPen(colour, width=9))
        self._announce(estimate)

    def draw_regular(self, direction_deg: float) -> None:
        self.wipe()
        self._draw_compass()
        arrow = np.array([0, 0.95, 0.83 + 0.06j, 0.95, 0.83 - 0.06j])
        pen = pg.mkPen(themes().current.accent, width=3)
        self._stroke(arrow * np.exp(1j * np.radians(direction_deg)), pen)
        self._announce(direction_deg)

    def _announce(self, shown: Estimate | float | None) -> None:
        self._shown = shown
        self.redrawn.emit()

    def _draw_compass(self) -> None:
        muted = themes().current.muted
        self._stroke(_CIRCLE, pg.mkPen(muted))
        for degrees in range(-150, 181, 30):
            spoke = np.exp(1j * np.radians(degrees))
            self._stroke(np.array([0, spoke]), pg.mkPen(translucent(muted, 90)))
            place = 1.14 * spoke.real + 1.09j * spoke.imag
            self._write(f"{degrees}°".replace("-", "−"), place, muted)
        self.plotItem.setRange(xRange=(-1.28, 1.28), yRange=(-1.16, 1.16), padding=0)

    def _draw_rings(self, top_hz: float, busiest_deg: float) -> None:
        muted = themes().current.muted
        step_hz = next((step for step in _RING_STEPS_HZ if top_hz / step < 5), top_hz)
        # The rings' labels stand at right angles to the mean direction, clear of the peak.
        clear = 1j * np.exp(1j * np.radians(busiest_deg))
        for hz in np.arange(step_hz, 0.93 * top_hz, step_hz):
            self._stroke(_CIRCLE * hz / top_hz, pg.mkPen(translucent(muted, 90)))
            self._write(f"{hz:.3g} Hz", clear * hz / top_hz, muted)

    def _stroke(self, points: np.ndarray, pen: object) -> None:
        self.plotItem.addItem(pg.PlotCurveItem(points.real, points.imag, pen=pen, antialias=True))

    def _write(self, text: str, place: complex, colour: str, fill: str | None = None) -> None:
        item = pg.TextItem(text, colour, anchor=(0.5, 0.5), fill=fill)
        item.setPos(place.real, place.imag)
        self.plotItem.addItem(item)


def _levels(spectrum: DirectionalSpectrum, top_hz: float) -> Floats:
    """Return the spectrum's image, indexed [y, x]. Levels 0 to 1 span the top `_DECIBELS` dB."""
    density = spectrum.density
    # The phase fit gives isolated spikes. A light blur turns them into a surface.
    for _ in range(4):
        density = (np.roll(density, 1, 1) + 2 * density + np.roll(density, -1, 1)) / 4
    along = np.exp(-0.5 * (np.log(np.divide.outer(spectrum.hz, spectrum.hz)) / _BLUR) ** 2)
    density = along @ density / along.sum(axis=1, keepdims=True)
    side = (np.arange(_PIXELS) + 0.5) * 2 / _PIXELS - 1
    hz, angles = top_hz * np.hypot(side, side[:, None]), np.arctan2(side[:, None], side)
    rows = np.rint(np.interp(hz, spectrum.hz, np.arange(len(spectrum.hz)))).astype(int)
    columns = np.rint((angles - ANGLES_RAD[0]) / STEP_RAD).astype(int) % len(ANGLES_RAD)
    inside = (hz >= spectrum.hz[0] - spectrum.widths_hz[0] / 2) & (hz <= top_hz)
    shares = (density[rows, columns] * inside / density.max()).clip(1e-12)
    return np.asarray((1 + 10 * np.log10(shares) / _DECIBELS).clip(0, 1))


def _colours(levels: Floats) -> np.ndarray:
    """Return viridis colours as RGBA, ordered so that low levels fade into the background."""
    table = pg.colormap.get("viridis").getLookupTable(nPts=256, alpha=True)
    if themes().current.name == "light":
        table = table[::-1].copy()
    table[:, 3] = np.minimum(255, 6 * np.arange(256))
    return np.asarray(table[(255 * levels).astype(int)])
