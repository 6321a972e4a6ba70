"""The Spectrum view: what frequencies any channel holds now."""

from dataclasses import replace

from PySide6.QtWidgets import QCheckBox

from app.gui.charts.shelf import Shelf, ShelfChart, offer_signals, signal_box
from app.gui.kit.widgets import set_choices, tip
from app.presentation.chart import Chart
from app.presentation.live_charts import FREQUENCY, spectrum_chart
from app.workflows.charts.layout import SignalChart, ViewLayout
from app.workflows.charts.spectra import channel_spectrum
from app.workflows.live.monitor import Monitor
from processing.signals.setup import Setup

_TOPS_HZ = (2.0, 5.0, 20.0, 100.0, 1000.0)


class SpectrumChart(ShelfChart):
    def __init__(self) -> None:
        super().__init__()
        self.channel, self.top = signal_box("Channel"), signal_box("Highest frequency")
        self.quantity = signal_box("Quantity")
        self.quantity.addItems(["Amplitude", "Density"])
        self.quantity.setToolTip(tip("Amplitude suits regular waves and hum; density suits a sea."))
        self.logarithmic = QCheckBox("Log")
        self.logarithmic.setToolTip(tip("A logarithmic axis shows small peaks beside large ones."))
        self.channel.activated.connect(lambda: self._choose(y=self.channel.currentData()))
        self.top.activated.connect(self._choose_top)
        self.quantity.activated.connect(lambda index: self._choose(density=bool(index)))
        self.logarithmic.clicked.connect(lambda on: self._choose(logarithmic=on))
        boxes = self.channel, self.top, self.quantity
        self._lay_out(*boxes, self.logarithmic, stretching=boxes)

    def offer(self, setup: Setup) -> SignalChart:
        rig, nyquist_hz = setup.rig, setup.rate_hz / 2
        choice = replace(self.choice, y=self.choice.y or rig.analysis.incident or rig.names[0])
        offer_signals(self.channel, rig.names, choice.y)
        tops = [hz for hz in sorted({*_TOPS_HZ, choice.top_hz or nyquist_hz}) if hz < nyquist_hz]
        everything = (f"To {nyquist_hz:,.5g} Hz (all)", None)
        set_choices(self.top, [*((f"To {hz:,g} Hz", hz) for hz in tops), everything])
        self.top.setCurrentIndex(tops.index(choice.top_hz) if choice.top_hz in tops else len(tops))
        self.quantity.setCurrentIndex(choice.density)
        self.logarithmic.setChecked(choice.logarithmic)
        return choice

    @staticmethod
    def chart(monitor: Monitor, choice: SignalChart, stop_s: float, span_s: float) -> Chart:
        if choice.y not in monitor.setup.rig.names:
            return Chart(note=f"There is no channel '{choice.y}' here. Choose another above.")
        top_hz = choice.axes[FREQUENCY][1] if FREQUENCY in choice.axes else choice.top_hz
        found = channel_spectrum(monitor, choice.y, stop_s, span_s, top_hz)
        return spectrum_chart(monitor.setup, found, choice)

    def _choose_top(self) -> None:
        axes = {name: limits for name, limits in self.choice.axes.items() if name != FREQUENCY}
        self._choose(top_hz=self.top.currentData(), axes=axes)


class SpectrumView(Shelf):
    title, kind, interval_s = "Spectrum", SpectrumChart, 0.45
    standard = ViewLayout(span_s=30.0, charts=(SignalChart(),))
