"""One result's budget: both methods, the trials, the shares, and the band on its cycle."""

import math

from PySide6.QtWidgets import QWidget

from app.gui.kit.context import follow
from app.gui.kit.plot import Plot, axis_label
from app.gui.kit.uncertainty_plots import draw_histogram, draw_shares
from app.gui.kit.widgets import TextTable, panels
from app.gui.run.cycle import PhasePlot
from app.gui.uncertainty.page import UncertaintyPage
from app.presentation.budget import METHOD_HEADINGS, method_rows, sentence
from app.presentation.figures import result_unit
from processing.results.catalogue import title
from processing.results.run import Key
from processing.uncertainty.assessment import Assessment

_LEAST_SHARE = 0.005  # that has a bar; the Sources tab lists all


class BudgetView(QWidget):
    def __init__(self, page: UncertaintyPage) -> None:
        super().__init__()
        self._page = page
        self.methods = TextTable(METHOD_HEADINGS, "The two methods are compared here.")
        self.histogram = Plot("Value", "Density", "The trials' histogram appears here.")
        self.convergence = Plot("Trials", "U95", "U95 settles here, trial by trial.", "Convergence")
        self.convergence.chart.setLogMode(x=True)
        decades = [(power, f"{10**power:,}") for power in range(2, 6)]
        self.convergence.chart.getAxis("bottom").setTicks([decades])
        self.shares = Plot(
            "Share of the variance (%)", "", "Each source's share appears here.", "What causes it"
        )
        self.cycle = PhasePlot()
        self.cycle.legend.set_heading("Mean cycle")
        self.setLayout(
            panels([self.methods, self.histogram, self.convergence], [self.shares, self.cycle])
        )
        follow(self, self._refresh, page.changed)

    def _refresh(self) -> None:
        assessment, key = self._page.assessment, self._page.key
        trials = assessment.budgets[key].trials if assessment and key else None
        if trials is None:
            self._draw(assessment, key)
        else:  # they are run again for their histogram, which is no work for the window's thread
            self._page.context.tasks.start(
                "", lambda _: trials(), lambda _: self._draw(assessment, key)
            )

    def _draw(self, assessment: Assessment | None, key: Key | None) -> None:
        if assessment is not self._page.assessment or key != self._page.key:
            return
        for plot in (self.histogram, self.convergence, self.shares, self.cycle):
            plot.wipe()
        self.methods.set_rows(method_rows(assessment, key) if assessment and key else [])
        shares = assessment.budgets[key].shares if assessment and key else ()
        draw_shares(
            self.shares, [(sentence(s.title), s.share) for s in shares if s.share >= _LEAST_SHARE]
        )
        if assessment and key:
            self._draw_trials(assessment, key)
            self._draw_cycle(assessment, key)
        self.cycle.setVisible(bool(self.cycle.chart.items))

    def _draw_trials(self, assessment: Assessment, key: Key) -> None:
        budget, latest = assessment.budgets[key], assessment.runs[-1]
        if budget.trials is None:
            return
        trials = budget.trials()
        unit, size = result_unit(key, budget.quantity, latest.setup.rig)
        draw_histogram(self.histogram, trials, size, budget.first_order)
        self.histogram.set_labels(axis_label(title(key, latest), unit), "Density")
        self.histogram.chart.enableAutoRange()
        plot, first = self.convergence, (budget.first_order_u95 or 0.0) / size
        plot.set_labels("Trials", axis_label("U95", unit))
        plot.line(
            trials.counts, trials.half_intervals / size, f"Monte Carlo, seed {assessment.seed}"
        )
        plot.line(trials.counts[[0, -1]], [first, first], "First order", 2, dash=1)
        plot.chart.setYRange(0, 1.3 * max(first, trials.half_intervals.max() / size), padding=0)
        plot.chart.setXRange(2, math.log10(trials.count), padding=0.08)

    def _draw_cycle(self, assessment: Assessment, key: Key) -> None:
        """The result's own cycle; for one that has none, that of the first power."""
        for shown in (key, Key("signal", key.owner), *assessment.bands):
            if shown in assessment.bands:
                self.cycle.draw_bands(assessment, [shown])
                return
