"""A sea's spectrum, its wave heights and how its moments settle."""

import numpy as np

from app.gui.kit.plot import Plot, axis_label
from app.gui.lanes.groups import channel_unit
from processing.analysis.irregular.result import SeaResult
from processing.analysis.irregular.sufficiency import SETTLED
from processing.physics.spectrum import Spectrum, confidence_factors, target_density
from processing.results.catalogue import HM0

FREQUENCY = "Frequency (Hz)"
_SHOWN_SHARE = 0.995  # of the variance, below the right edge of a plot
_MOST_POINTS = 200


def density_label(unit: str, name: str = "S") -> str:
    squared = f"{unit}²" if unit.isalpha() else f"({unit})²"
    return axis_label(name, f"{squared}/Hz" if unit else "1/Hz")


def shown_top_hz(spectrum: Spectrum) -> float:
    """Where a plot may end without hiding anything that matters."""
    variance = np.cumsum(np.nan_to_num(spectrum.density) * spectrum.widths_hz)
    return float(spectrum.hz[np.searchsorted(variance, _SHOWN_SHARE * variance[-1])])


class SpectrumPlot(Plot):
    def __init__(self) -> None:
        super().__init__(FREQUENCY, "S", "This channel has no data in the window.")

    def draw(self, result: SeaResult, name: str | None = None) -> None:
        """Of a channel, or else of the incident sea."""
        self.wipe()
        setup = result.setup
        parted = name is None and result.reflection is not None
        name = name or result.reference
        spectrum = result.spectra[setup.rig.index(name)].within(result.band_hz)
        if parted and result.incident:
            spectrum = result.incident
        if not np.isfinite(spectrum.density).all():
            return
        unit, size = channel_unit(setup, name)
        self.set_labels(FREQUENCY, density_label(unit))
        hz, density = spectrum.hz, spectrum.density / size**2
        self.line(hz, density, "Incident" if parted else name)
        low, high = confidence_factors(result.dof)
        self.band(hz, low * density, high * density, f"95 % band ({result.dof:.0f} dof)")
        # With hardly a segment to go by, the band would dwarf the spectrum.
        top, top_hz = min(high, 1.8) * density.max(), shown_top_hz(spectrum)
        waves = setup.rig.channel(name).kind == "elevation" and setup.scaled(name)
        if waves and setup.target and setup.target.kind == "irregular":
            fine_hz = np.linspace(*result.band_hz, 400)
            target = target_density(setup.target, fine_hz) / size**2
            self.line(fine_hz, target, "Target", 1, dash=1).setZValue(-1)
            top = max(top, 1.05 * target.max())
        self.chart.setRange(xRange=(result.band_hz[0], top_hz), yRange=(0, top or 1), padding=0.02)


class ExceedancePlot(Plot):
    def __init__(self) -> None:
        super().__init__("Height", "Share of waves higher", "This channel shows no waves.")
        self.chart.setLogMode(y=True)
        ticks = [(-n, f"{100 / 10**n:g} %") for n in range(6)]
        self.chart.getAxis("left").setTicks([ticks])

    def draw(self, result: SeaResult, name: str) -> None:
        self.wipe()
        unit, size = channel_unit(result.setup, name)
        self.set_labels(axis_label("Height, crest to trough", unit), "Share of waves higher")
        heights = result.heights[name] / size
        if not (count := len(heights)):
            return
        ranks = np.unique(np.geomspace(1, count, _MOST_POINTS).round().astype(int))
        points = self.points(heights[ranks - 1], ranks / (count + 1), f"{count} waves")
        points.setSymbolSize(5)
        if hm0 := result.measures.get(HM0.of(name)):
            shares = np.exp(-(np.linspace(0, np.sqrt(np.log(2 * count)), 60) ** 2))
            rayleigh = hm0.value / size * np.sqrt(np.abs(np.log(shares)) / 2)
            self.line(rayleigh, shares, "Rayleigh, from Hm0", 1, dash=1)


class ConvergencePlot(Plot):
    def __init__(self) -> None:
        super().__init__("Time (s)", "Off the latest value (%)", title="Spectral moments")

    def draw(self, result: SeaResult) -> None:
        wait = "two whole repeats of the sea" if result.repeats else "some forty waves"
        self.wipe(f"How the moments settle shows after {wait}.")
        times_s, moments = result.convergence.times_s, result.convergence.moments
        if len(times_s) < 2:
            return
        limit = np.full(2, 100 * SETTLED)
        self.band(times_s[[0, -1]], -limit, limit, f"±{limit[0]:g} %", 7)
        for order, name in enumerate(("m₀", "m₁", "m₂")):
            self.line(times_s, 100 * (moments[order] - 1), name, order, dash=order)
