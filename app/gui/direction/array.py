"""The array's probes, and their co-array."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtWidgets import QWidget

from app.gui.kit.plot import Plot
from app.gui.kit.theme import themes
from app.gui.kit.widgets import row
from processing.analysis.direction.layout import Layout

_NO_LAYOUT = "The probes of [analysis] array appear here once they have x_m and y_m."


class ArrayPlots(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.probes = Plot("x (m)", "y (m)", _NO_LAYOUT)
        self.lags = Plot("Lag in x (m)", "Lag in y (m)")
        for plot in (self.probes, self.lags):
            plot.chart.setAspectLocked(True)
        self.setLayout(row(self.probes, self.lags))

    def draw(self, layout: Layout | None, wavelength_m: float | None) -> None:
        self.probes.wipe()
        self.lags.wipe()
        self.lags.setVisible(layout is not None)
        if layout is None:
            return
        places_m, lags_m = np.array(layout.places_m), layout.co_array_m
        self.probes.points(places_m[:, 0], places_m[:, 1], "Probes")
        for name, place_m in zip(layout.probes, layout.places_m, strict=True):
            text = pg.TextItem(name, themes().current.muted, anchor=(0.5, 1.1))
            text.setPos(*place_m)
            self.probes.chart.addItem(text, ignoreBounds=True)
        self.probes.chart.autoRange(padding=0.2)
        self.lags.points(lags_m[:, 0], lags_m[:, 1], "Co-array", 1)
        if wavelength_m:
            circle = wavelength_m / 2 * np.exp(1j * np.linspace(0, 2 * np.pi, 121))
            self.lags.line(circle.real, circle.imag, "Half the peak wavelength", 2, dash=1)
        self.lags.chart.enableAutoRange()
