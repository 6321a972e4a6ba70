"""Fitting a chamber's discharge coefficient or damping over chosen runs."""

import numpy as np
from PySide6.QtWidgets import QComboBox, QFormLayout, QWidget

from app.gui.kit.context import Context, follow
from app.gui.kit.plot import Plot, axis_label
from app.gui.kit.widgets import TextTable, button, column, label, row, say, set_items
from app.presentation.orifice import orifice_remarks, orifice_sentence
from app.workflows.orifice import OrificeFit, adopt, fit_orifice
from app.workflows.runs.repeats import tested
from app.workflows.runs.run_list import RunEntry
from config.errors import InputError
from processing.arrays import Flags, Floats

_MOST_POINTS = 2500
_EMPTY = "Select runs in regular waves with the model, and press Fit."
_NO_RUNS = "Record or import a run of a chamber in regular waves."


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
        self.runs = TextTable(("Run", "Its value"), _NO_RUNS)
        self.fit = button("Fit", self._fit, "primary", "Over the selected runs.")
        self.adopt = button("Adopt for the campaign", self._adopt, "large")
        self.figure = label(role="heading", wrap=True)
        self.remarks = label(wrap=True)
        self.ratios = Plot("Pressure (Pa)", "Cd", _EMPTY, "Each sample")
        self.law = Plot("Air flow by level (m³/s)", "Pressure (Pa)", title="The law")
        side = QWidget()
        side.setFixedWidth(290)
        form = QFormLayout()
        form.addRow("Chamber", self.chamber)
        form.addRow("Fit its", self.coefficient)
        side.setLayout(column(form, self.runs, self.fit))
        top = row(self.figure, self.adopt)
        top.setStretch(0, 1)
        results = column(top, self.remarks, row(self.ratios, self.law))
        results.setStretch(2, 1)
        box = row(side, results)
        box.setContentsMargins(0, 6, 0, 0)
        self.setLayout(box)
        self._clear()
        follow(self, self._list, context.runs_changed, context.rig_changed)

    def _list(self) -> None:
        set_items(self.chamber, [chamber.name for chamber in self._context.station.rig.chambers])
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
        self._clear()
        self._context.tasks.start(
            "Fitting",
            lambda progress: fit_orifice(chosen, chamber, coefficient, progress),
            self._show,
            lambda problem: say(self.remarks, problem, "error"),
        )

    def _clear(self) -> None:
        self.found = None
        self._fill()
        self.ratios.wipe()
        self.adopt.setEnabled(False)
        for widget in (self.law, self.adopt, self.figure, self.remarks):
            widget.hide()

    def _show(self, fit: OrificeFit) -> None:
        self.found, found = fit, fit.found
        self._fill()
        self.adopt.setEnabled(True)
        for widget in (self.law, self.adopt):
            widget.show()
        say(self.figure, orifice_sentence(fit))
        say(self.remarks, " ".join(orifice_remarks(fit)[:4]), "warning")
        pressure = np.concatenate([own.pressure_pa for own in found.fits])
        flow = np.concatenate([own.flow_m3_s for own in found.fits])
        ratios = np.concatenate([own.ratios for own in found.fits])
        kept = np.concatenate([own.kept for own in found.fits])
        value = found.quantity.value
        name = "Damping" if found.coefficient == "damping" else "Cd"
        self.ratios.set_labels("Pressure (Pa)", axis_label(name, found.quantity.unit))
        _scatter(self.ratios, pressure, ratios, kept)
        _scatter(self.law, flow, pressure, kept)
        span = np.linspace(pressure.min(), pressure.max(), 201)
        self.ratios.line(span[[0, -1]], [value, value], "Fitted", 1)
        self.ratios.chart.setYRange(0.6 * value, 1.4 * value)
        self.law.line(found.flow_at(span), span, "Fitted", 1)

    def _adopt(self) -> None:
        def done(text: str) -> None:
            say(self.remarks, text, "good")
            self._context.reload_choices()

        if fit := self.found:
            self.adopt.setEnabled(False)
            self._context.tasks.start("", lambda _: adopt(self._context.campaign, fit), done)


def _may_serve(entry: RunEntry) -> bool:
    if entry.run is None or entry.choices is None or entry.choices.rejected:
        return False
    condition = entry.run.header.condition
    regular = condition.target is None or condition.target.kind == "regular"
    try:
        return condition.with_model and regular and bool(tested(entry).rig.chambers)
    except InputError:  # its rig, as changed since, cannot be read
        return False


def _scatter(plot: Plot, x: Floats, y: Floats, kept: Flags) -> None:
    plot.wipe()
    # An odd step, so that the points drawn do not all fall on the same phases.
    shown = np.arange(len(x)) % (len(x) // _MOST_POINTS | 1) == 0
    for mask, name, series, symbol in ((~kept, "Left out", 7, "x"), (kept, "Kept", 0, "o")):
        plot.points(x[mask & shown], y[mask & shown], name, series, symbol).setSymbolSize(5)
