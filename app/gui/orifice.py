"""Fitting a chamber's discharge coefficient or damping over chosen runs."""

from PySide6.QtWidgets import QComboBox, QFormLayout, QWidget

from app.gui.kit.chart_plot import ChartGroup
from app.gui.kit.context import Context, follow
from app.gui.kit.needs import MessageLine, for_runs
from app.gui.kit.widgets import TextTable, button, column, label, row, say, set_items
from app.presentation.chart import Chart
from app.presentation.orifice import orifice_charts, orifice_remarks, orifice_sentence
from app.workflows.orifice import OrificeFit, adopt, fit_orifice
from app.workflows.runs.repeats import tested
from app.workflows.runs.run_list import RunEntry
from config.errors import InputError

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
        self.remarks = MessageLine(for_runs(context, lambda: [e.path for e in self._chosen()]))
        self.charts = ChartGroup()
        side = QWidget()
        side.setFixedWidth(290)
        form = QFormLayout()
        form.addRow("Chamber", self.chamber)
        form.addRow("Fit its", self.coefficient)
        side.setLayout(column(form, self.runs, self.fit))
        top = row(self.figure, self.adopt)
        top.setStretch(0, 1)
        results = column(top, self.remarks, self.charts)
        results.setStretch(2, 1)
        box = row(side, results)
        box.setContentsMargins(0, 6, 0, 0)
        self.setLayout(box)
        self._clear()
        follow(self, self._list, context.runs_changed, context.rig_changed)

    def _list(self) -> None:
        set_items(self.chamber, [chamber.name for chamber in self._context.station.rig.chambers])
        before = len(self._entries)
        self._entries = [entry for entry in self._context.runs if _can_be_fitted(entry)]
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

    def _chosen(self) -> list[RunEntry]:
        return [self._entries[i.row()] for i in self.runs.selectionModel().selectedRows()]

    def _fit(self) -> None:
        chosen = self._chosen()
        chamber, coefficient = self.chamber.currentText(), self.coefficient.currentData()
        self._clear()
        self._context.tasks.start(
            "Fitting",
            lambda progress: fit_orifice(chosen, chamber, coefficient, progress),
            self._show,
            lambda problem: self.remarks.say(problem, "error"),
        )

    def _clear(self) -> None:
        self.found = None
        self._fill()
        self.charts.show_charts([Chart(note=_EMPTY)])
        self.adopt.setEnabled(False)
        for widget in (self.adopt, self.figure, self.remarks):
            widget.hide()

    def _show(self, fit: OrificeFit) -> None:
        self.found = fit
        self._fill()
        self.adopt.setEnabled(True)
        self.adopt.show()
        say(self.figure, orifice_sentence(fit))
        self.remarks.say(" ".join(orifice_remarks(fit)[:4]), "warning")
        self.charts.show_charts(orifice_charts(fit))

    def _adopt(self) -> None:
        def done(text: str) -> None:
            self.remarks.say(text, "good")
            self._context.reload_choices()

        if fit := self.found:
            self.adopt.setEnabled(False)
            self._context.tasks.start("", lambda _: adopt(self._context.campaign, fit), done)


def _can_be_fitted(entry: RunEntry) -> bool:
    if not (entry.run and entry.counts):
        return False
    condition = entry.run.header.condition
    regular = condition.target is None or condition.target.kind == "regular"
    try:
        return condition.with_model and regular and bool(tested(entry).rig.chambers)
    except InputError:  # the run's rig, with its later changes, cannot be read
        return False
