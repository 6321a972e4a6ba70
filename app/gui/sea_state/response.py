"""A channel's response to the incident wave."""

import numpy as np
from PySide6.QtWidgets import QWidget

from app.gui.kit.plot import Plot, axis_label, stack_plots
from app.gui.lanes.groups import channel_unit
from app.gui.sea_state.spectrum import FREQUENCY
from processing.analysis.irregular.result import SeaResult

_EMPTY = "A response needs a calibrated wave probe and some forty waves."
_COVERAGE = 1.96
_COHERENT = 0.5  # below it, the waves explain less than half of the channel


class ResponsePlots(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.amplitude = Plot("", "Amplitude", _EMPTY)
        self.phase = Plot("", "Lead (°)")
        self.coherence = Plot(FREQUENCY, "Coherence")
        stack_plots(self, (self.amplitude, 7), (self.phase, 6), (self.coherence, 6))
        self.phase.chart.setYRange(-180, 180, padding=0.12)
        self.phase.chart.getAxis("left").setTicks([[(n, str(n)) for n in (-180, 0, 180)]])
        self.coherence.chart.setYRange(0, 1, padding=0.15)
        self.coherence.chart.getAxis("left").setTicks([[(n, str(n)) for n in (0, 0.5, 1)]])

    def draw(self, result: SeaResult, name: str) -> None:
        plots = (self.amplitude, self.phase, self.coherence)
        for plot in plots:
            plot.wipe()
        response, row = result.response, result.setup.rig.index(name)
        if response is None or not (known := np.isfinite(response.error[row])).any():
            return
        hz, transfer = response.hz[known], response.transfer[row, known]
        error = np.minimum(_COVERAGE * response.error[row, known], 1)
        (unit, size), (wave_unit, wave_size) = (
            channel_unit(result.setup, n) for n in (name, result.reference)
        )
        gain = np.abs(transfer) * wave_size / size
        wave = "the incident wave at " if result.reflection else ""
        self.amplitude.set_labels("", axis_label("Gain", f"{unit or 1}/{wave_unit}"))
        self.amplitude.line(hz, gain, f"{name} against {wave}{result.reference}")
        self.amplitude.band(hz, gain * (1 - error), gain * (1 + error), "95 % band")
        self.amplitude.chart.setYRange(0, 1.15 * gain.max())
        lead_deg, coherence = np.degrees(np.angle(transfer)), response.coherence[row, known]
        sound = coherence >= _COHERENT
        for mask, text, series, symbol in ((sound, "over", 0, "o"), (~sound, "under", 7, "x")):
            legend = f"Coherence {text} {_COHERENT}"
            self.phase.points(hz[mask], lead_deg[mask], legend, series, symbol).setSymbolSize(5)
        self.coherence.line(hz, coherence)
        for plot in plots:
            plot.chart.setXRange(hz[0], hz[-1], padding=0.01)
