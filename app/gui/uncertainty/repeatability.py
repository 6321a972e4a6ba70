"""The repeats of a condition: their waves, their means, and the Type A that follows."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtWidgets import QWidget

from app.gui.kit.context import follow
from app.gui.kit.plot import Plot, axis_label, translucent
from app.gui.kit.theme import series_colour
from app.gui.kit.widgets import TextTable, panels
from app.gui.lanes.groups import channel_unit
from app.gui.run.cycle import PhasePlot, closed
from app.gui.run.type_a import RollingPlot
from app.gui.sea_state.spectrum import FREQUENCY, density_label
from app.gui.uncertainty.page import UncertaintyPage, short_name
from app.presentation.budget import SCATTER_HEADINGS, TARGET_HEADINGS, scatter_rows, target_rows
from app.presentation.figures import result_unit
from processing.analysis.irregular.result import SeaResult
from processing.analysis.regular.analysis import RegularResult
from processing.results.catalogue import title
from processing.results.run import Key
from processing.uncertainty.assessment import Assessment
from processing.uncertainty.repeats import Repeats
from processing.uncertainty.type_a import from_within_runs

_MOST_WAVES = 120  # that are overlaid, of all runs together
_NO_MEANS = "Each run's mean appears here."


class RepeatabilityView(QWidget):
    def __init__(self, page: UncertaintyPage) -> None:
        super().__init__()
        self._page = page
        self.waves, self.departures = PhasePlot(), PhasePlot()
        self.waves.legend.set_heading("Every wave")
        self.departures.legend.set_heading("Less the mean cycle")
        self.spectra = Plot(FREQUENCY, "S", title="Each run's spectrum")
        self.means = Plot("Run", "Mean", _NO_MEANS)
        self.rolling = RollingPlot()
        self.parts = TextTable(SCATTER_HEADINGS, "The parts of Type A are listed here.")
        self.targets = TextTable(TARGET_HEADINGS, "The rig's targets are checked here.")
        self.targets.cellClicked.connect(self._pick_target)
        self._overlays = (self.waves, self.departures, self.spectra)
        self.setLayout(
            panels([*self._overlays, self.means], [self.targets, self.parts, self.rolling])
        )
        follow(self, self._draw, page.changed)

    def _pick_target(self, place: int) -> None:
        if assessment := self._page.assessment:
            self._page.pick(assessment.verdict.goals[place].key)

    def _draw(self) -> None:
        assessment, key = self._page.assessment, self._page.key
        for plot in (*self._overlays, self.rolling):
            plot.wipe()
        self.means.wipe(_NO_MEANS)
        self.targets.set_rows(target_rows(assessment) if assessment else [])
        self.parts.set_rows(scatter_rows(assessment, key) if assessment and key else [])
        if assessment and key:
            self._draw_repeats(assessment, key)
        for plot in self._overlays:
            plot.setVisible(bool(plot.chart.items))

    def _draw_repeats(self, assessment: Assessment, key: Key) -> None:
        repeats = assessment.repeats_behind(key)
        self._overlay(repeats, key)
        self._overlay_spectra(repeats, key)
        if (scatter := assessment.scatter(key)) and key in repeats.values:
            self._draw_means(repeats, key, scatter.used.u95 if scatter.used else 0.0)
            self.rolling.draw_rolling(repeats, key)
        else:
            self.means.wipe("Different runs gave its parts: see the power and the wave power.")

    def _overlay(self, repeats: Repeats, key: Key) -> None:
        """Of the result's own channel or power; for one that has none, of the incident wave."""
        runs = [run for run in repeats.runs if isinstance(run, RegularResult)]
        if not runs:
            return
        latest = runs[-1]
        names = (key.owner, latest.setup.incident or "", latest.reference)
        wanted = (key, *(Key("signal", name) for name in names))
        shown = next((k for k in wanted if all(k in run.columns for run in runs)), None)
        if shown is None:
            return
        size = self.waves.label_for(shown, latest)
        self.departures.label_for(shown, latest)
        mean = np.mean([run.average[:, run.columns.index(shown)] for run in runs], axis=0)
        for series, (run, name) in enumerate(zip(runs, repeats.names, strict=True)):
            step = -(-len(run.overlay) * len(runs) // _MOST_WAVES)
            waves = run.overlay[::step, :, run.columns.index(shown)].astype(float)
            pen = pg.mkPen(translucent(series_colour(series), 170), width=1)
            for plot, values in ((self.waves, waves), (self.departures, waves - mean)):
                phases, cycles = closed(values / size)
                # One item draws all of a run's waves; a gap parts each from the next.
                x = np.tile(np.append(phases, np.nan), len(cycles))
                y = np.pad(cycles, ((0, 0), (0, 1)), constant_values=np.nan).ravel()
                plot.chart.plot(x, y, name=short_name(name), pen=pen, connect="finite")

    def _overlay_spectra(self, repeats: Repeats, key: Key) -> None:
        """Of the result's own channel; for one that has none, of the incident wave."""
        latest = repeats.runs[-1]
        if not isinstance(latest, SeaResult):
            return
        channel = key.owner if key.owner in latest.setup.rig.names else latest.reference
        unit, size = channel_unit(latest.setup, channel)
        self.spectra.set_labels(FREQUENCY, density_label(unit, f"S of {channel}"))
        for series, (run, name) in enumerate(zip(repeats.runs, repeats.names, strict=True)):
            if isinstance(run, SeaResult) and channel in run.setup.rig.names:
                spectrum = run.spectra[run.setup.rig.index(channel)].within(run.band_hz)
                self.spectra.line(spectrum.hz, spectrum.density / size**2, short_name(name), series)

    def _draw_means(self, repeats: Repeats, key: Key, u95: float) -> None:
        plot, latest = self.means, repeats.runs[-1]
        unit, size = result_unit(key, latest.measures[key], latest.setup.rig)
        count, mean = len(repeats.runs), repeats.values[key] / size
        plot.set_labels("Run", axis_label(title(key, latest), unit))
        ends = np.array([0.5, count + 0.5])
        plot.band(ends, [mean - u95 / size] * 2, [mean + u95 / size] * 2, "Type A at 95 %", 7)
        plot.line(ends, [mean, mean], "Mean", 7, dash=1)
        for series, run in enumerate(repeats.runs):
            measure, place = run.measures[key], series + 1
            within = from_within_runs([measure])
            reach = np.array([-1, 1]) * (within.u95 if within else 0.0)
            plot.line([place, place], (measure.value + reach) / size, "", series)
            name = "" if series else "Run, with its own 95 %"
            plot.points([place], [measure.value / size], name, series)
        names = [(n + 1, short_name(name)) for n, name in enumerate(repeats.names)]
        plot.chart.getAxis("bottom").setTicks([names[:: -(-count // 8)]])
        plot.chart.enableAutoRange()
