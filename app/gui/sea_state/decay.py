"""A free decay, and its damping."""

import numpy as np

from app.gui.kit.plot import Plot, axis_label
from app.gui.lanes.groups import channel_unit
from processing.analysis.decay.analysis import DecayResult

_MOST_POINTS = 3000


class DecayPlot(Plot):
    def __init__(self) -> None:
        super().__init__("Time (s)", "Motion")

    def draw(self, result: DecayResult) -> None:
        self.wipe()
        unit, size = channel_unit(result.setup, result.channel)
        self.set_labels("Time (s)", axis_label(result.channel, unit))
        step = 1 + len(result.trace) // _MOST_POINTS
        self.line(result.times_s[::step], result.trace[::step] / size, result.channel)
        self.points(result.turns_s, result.turns / size, "Turns used", 2).setSymbolSize(5)
        for side, name in ((1, "Fitted damping"), (-1, "")):
            self.line(result.turns_s, (result.rest + side * result.fitted) / size, name, 1, dash=1)


class DampingPlot(Plot):
    """Linear damping is the level at no amplitude, and quadratic damping is the slope."""

    def __init__(self) -> None:
        super().__init__("Amplitude", "Log decrement")

    def draw(self, result: DecayResult) -> None:
        self.wipe()
        unit, size = channel_unit(result.setup, result.channel)
        self.set_labels(axis_label("Amplitude", unit), "Log decrement")
        found, fitted = np.abs(result.turns - result.rest), result.fitted
        self.points(found[1:-1] / size, np.log(found[:-2] / found[2:]), "Each cycle", 2)
        self.line(fitted[1:-1] / size, np.log(fitted[:-2] / fitted[2:]), "Fitted damping", 1, 1)
