"""The phase-averaged cycle."""

import numpy as np

from app.gui.kit.context import Context, follow
from app.gui.kit.plot import Plot, axis_label
from app.gui.run.groups import channel_unit
from app.results.naming import title
from processing.regular.analysis import RegularResult
from processing.results import Key

_EMPTY = "The phase-averaged cycle appears here after three steady waves."


class CyclePlot(Plot):
    """Each device's power, or without one the reference channel, with the spread among waves."""

    def __init__(self, context: Context) -> None:
        super().__init__("Phase (°)", "Power (W)", _EMPTY)
        self._context = context
        self.chart.setXRange(0, 360, padding=0)
        self.chart.getAxis("bottom").setTickSpacing(90, 30)
        follow(self, self._draw, context.findings_changed)

    def _draw(self) -> None:
        self.wipe()
        result = self._context.findings.result
        if not isinstance(result, RegularResult):
            return
        keys, (name, unit, size) = result.powers, ("Power", "W", 1.0)
        if not keys:
            keys = [Key("signal", result.reference)]
            name, (unit, size) = result.reference, channel_unit(result.setup, result.reference)
        self.set_labels("Phase (°)", axis_label(name, unit))
        phases = np.linspace(0, 360, len(result.average) + 1)
        # The cycle is closed by repeating its first point.
        average, spread = (np.vstack([t, t[:1]]) / size for t in (result.average, result.spread))
        for series, key in enumerate(keys):
            column = result.columns.index(key)
            mean, band = average[:, column], 2 * spread[:, column]
            self.line(phases, mean, key.owner, series)
            self.band(phases, mean - band, mean + band, "" if series else "±2σ among waves", series)
        other = Key("power_level", keys[0].owner)
        if len(keys) == 1 and other in result.measures:
            if result.measures[other].value == result.measures[keys[0]].value:
                other = Key("power_orifice", keys[0].owner)
            if other in result.measures:
                name = title(Key(other.quantity)).removeprefix("Power ")
                self.line(phases, average[:, result.columns.index(other)], name, 1, dash=1)
