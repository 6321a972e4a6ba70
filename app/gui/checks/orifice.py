"""Fitting a chamber's discharge coefficient or damping over chosen runs."""

import numpy as np
from PySide6.QtWidgets import QComboBox, QWidget

from app.gui.kit.context import Context, follow
from app.gui.kit.plot import Plot, axis_label
from app.gui.kit.widgets import TextTable, button, column, label, row, set_role
from app.results.orifice import orifice_remarks, orifice_sentence
from app.workflows.checks.orifice import OrificeFit, adopt, fit_orifice
from app.workflows.run_list import RunEntry
from processing.arrays import Flags, Floats

_MOST_POINTS = 2500
_EMPTY = "Select runs in regular waves with the model, and press Fit."


class OrificeView(QWidget):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self._entries: list[RunEntry] = []
        self.found: OrificeFit | None = None
        self.chamber = QComboBox()
        self.coefficient = QComboBox()
        self.coefficient.addItem("Discharge coefficient", "discharge_coefficient")
        self.coefficient.addItem("Linear damping", "damping")
        self.runs = TextTable(("Run", "Its value"))
        self.fit = button("Fit", self._fit, "primary", "Over the selected runs.")
        self.adopt = button("Adopt for the campaign", self._adopt, "large")
        self.adopt.setEnabled(False)
        self.figure = label(role="heading", wrap=True)
        self.remarks = label(wrap=True)
        self.ratios = Plot("Pressure (Pa)", "Cd", _EMPTY)
        self.law = Plot("Air flow by level (m³/s)", "Pressure (Pa)", _EMPTY)
        side = QWidget()
        side.setFixedWidth(290)
        side.setLayout(column(row(self.chamber, self.coefficient), self.runs, self.fit))
        top = row(self.figure, self.adopt)
        top.setStretch(0, 1)
        results = column(top, self.remarks, row(self.ratios, self.law))
        results.setStretch(2, 1)
        self.setLayout(row(side, results, margin=4))
        follow(self, self._list, context.runs_changed, context.rig_changed)

    def _list(self) -> None:
        names = [chamber.name for chamber in self._context.station.rig.chambers]
        if names != [self.chamber.itemText(index) for index in range(self.chamber.count())]:
            self.chamber.clear()
            self.chamber.addItems(names)
        before = len(self._entries)
        self._entries = [entry for entry in self._context.runs if _may_serve(entry)]
        self._fill()
        if not before:
            self.runs.selectAll()

    def _fill(self) -> None:
        fit = self.found
        values = (
            {r.name: f.value for r, f in zip(fit.runs, fit.found.fits, strict=True)} if fit else {}
        )
        stems = [entry.path.stem for entry in self._entries]
        self.runs.set_rows([(s, f"{values[s]:.5g}" if s in values else "") for s in stems])

    def _fit(self) -> None:
        chosen = [self._entries[i.row()] for i in self.runs.selectionModel().selectedRows()]
        chamber, coefficient = self.chamber.currentText(), self.coefficient.currentData()
        self.adopt.setEnabled(False)
        self._context.tasks.start(
            "Fitting",
            lambda progress: fit_orifice(chosen, chamber, coefficient, progress),
            self._show,
            lambda problem: self._say(problem, "error"),
        )

    def _say(self, text: str, role: str) -> None:
        self.remarks.setText(text)
        set_role(self.remarks, role)

    def _show(self, fit: OrificeFit) -> None:
        self.found, found = fit, fit.found
        self._fill()
        self.adopt.setEnabled(True)
        self.figure.setText(orifice_sentence(fit))
        self._say(" ".join(orifice_remarks(fit)[:4]), "warning")
        pressure = np.concatenate([own.pressure_pa for own in found.fits])
        flow = np.concatenate([own.flow_m3_s for own in found.fits])
        ratios = np.concatenate([own.ratios for own in found.fits])
        kept = np.concatenate([own.kept for own in found.fits])
        value = found.quantity.value
        name = "Damping" if found.coefficient == "damping" else "Cd"
        self.ratios.set_labels("Pressure (Pa)", axis_label(name, found.quantity.unit))
        _scatter(self.ratios, pressure, np.where(np.isfinite(ratios), ratios, np.nan), kept)
        _scatter(self.law, flow, pressure, kept)
        span = np.linspace(pressure.min(), pressure.max(), 201)
        self.ratios.line(span[[0, -1]], [value, value], "fitted", 1)
        self.ratios.chart.setYRange(0.6 * value, 1.4 * value)
        self.law.line(found.flow_at(span), span, "fitted", 1)

    def _adopt(self) -> None:
        def done(text: str) -> None:
            self._say(text, "good")
            self._context.reload_choices()

        if fit := self.found:
            self.adopt.setEnabled(False)
            self._context.tasks.start("", lambda _: adopt(self._context.campaign, fit), done)


def _may_serve(entry: RunEntry) -> bool:
    if entry.run is None or entry.choices is None or entry.choices.rejected:
        return False
    condition = entry.run.header.condition
    return condition.with_model and (condition.target is None or condition.target.kind == "regular")


def _scatter(plot: Plot, x: Floats, y: Floats, kept: Flags) -> None:
    plot.wipe()
    # An odd step, so that the points drawn do not all fall on the same phases.
    shown = np.arange(len(x)) % (len(x) // _MOST_POINTS | 1) == 0
    for mask, name, series, symbol in ((~kept, "left out", 7, "x"), (kept, "kept", 0, "o")):
        plot.points(x[mask & shown], y[mask & shown], name, series, symbol).setSymbolSize(5)
