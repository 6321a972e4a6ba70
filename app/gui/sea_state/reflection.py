"""Incident and reflected waves, in a sea and in regular waves."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtWidgets import QWidget

from app.gui.kit.plot import Plot, axis_label, stack_plots, translucent
from app.gui.kit.theme import series_colour
from app.gui.lanes.groups import channel_unit
from app.gui.sea_state.spectrum import FREQUENCY, density_label, shown_top_hz
from processing.analysis.irregular.result import SeaReflection, SeaResult
from processing.analysis.regular.analysis import RegularResult
from processing.analysis.regular.standing import standing_wave
from processing.results.catalogue import REFLECTION
from processing.results.run import RunResult

_NOT_SET_UP = (
    "Name two or more probes in line, each with its x_m, under [analysis] reflection in the rig. "
    "The tab Probe spacing proposes where to put them."
)
_FAINTEST = 0.005  # of the incident peak, below which a coefficient is noise


class ReflectionPlots(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.waves = Plot(FREQUENCY, "S")
        self.coefficient = Plot(FREQUENCY, "Coefficient")
        stack_plots(self, (self.waves, 4), (self.coefficient, 3))

    def draw(self, result: RunResult) -> None:
        reasons = (text for text in result.warnings if text.startswith("No reflection"))
        self.waves.wipe(next(reasons, _NOT_SET_UP))
        self.coefficient.wipe()
        sea = result.reflection if isinstance(result, SeaResult) else None
        self.coefficient.setVisible(sea is not None)
        if sea:
            self._draw_sea(result, sea)
        elif isinstance(result, RegularResult) and REFLECTION in result.measures:
            self._draw_regular(result)

    def _draw_sea(self, result: RunResult, sea: SeaReflection) -> None:
        unit, size = channel_unit(result.setup, result.setup.rig.analysis.reflection[0])
        hz, incident = sea.incident.hz, sea.incident.density
        self.waves.set_labels("", density_label(unit))
        self.waves.line(hz, incident / size**2, "Incident")
        self.waves.line(hz, sea.reflected.density / size**2, "Reflected", 1, dash=1)
        self.waves.chart.enableAutoRange(y=True)
        strong = incident > _FAINTEST * np.nanmax(incident, initial=0.0)
        coefficients = np.where(strong, sea.coefficients, np.nan)
        overall = result.measures[REFLECTION].value
        self.coefficient.line(hz, coefficients, "At each frequency", 2)
        self.coefficient.line(hz[[0, -1]], [overall] * 2, f"Of Hm0: {overall:.3f}", 3, dash=1)
        self.coefficient.chart.setYRange(0, 1.1 * np.nanmax(coefficients, initial=overall))
        shade = translucent(series_colour(7), 60)
        for plot in (self.waves, self.coefficient):
            plot.chart.setXRange(hz[0], shown_top_hz(sea.incident), padding=0.01)
            for band_hz in sea.singular_hz:
                region = pg.LinearRegionItem(
                    band_hz, brush=shade, pen=pg.mkPen(None), movable=False
                )
                plot.chart.addItem(region, ignoreBounds=True)
        if sea.singular_hz:
            self.waves.chart.plot([], [], name="Singular: left out", pen=pg.mkPen(shade, width=9))

    def _draw_regular(self, result: RegularResult) -> None:
        unit, size = channel_unit(result.setup, result.setup.rig.analysis.reflection[0])
        wave = standing_wave(result)
        self.waves.set_labels("Position x (m)", axis_label("Height of the fundamental", unit))
        ends_m, coefficient = wave.x_m[[0, -1]], result.measures[REFLECTION].value
        self.waves.line(wave.x_m, wave.heights_m / size, f"Both, reflection {coefficient:.3f}", 2)
        self.waves.line(ends_m, [wave.incident_m / size] * 2, "Incident", 0, dash=1)
        self.waves.line(ends_m, [wave.reflected_m / size] * 2, "Reflected", 1, dash=2)
        self.waves.points(wave.probes_m, wave.probe_heights_m / size, "Probes", 3)
        self.waves.chart.setRange(xRange=ends_m, yRange=(0, 1.05 * wave.heights_m.max() / size))
