"""The Annual energy tab: a site's figures, each cell's share, and the best next run."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtWidgets import QComboBox, QStackedWidget, QWidget

from app.gui.kit.chart_plot import ChartPlot
from app.gui.kit.context import Context, follow
from app.gui.kit.dialogs import choose_file
from app.gui.kit.needs import EmptyView, MessageLine, for_campaign
from app.gui.kit.tabs import foot_tabs
from app.gui.kit.tasks import Progress, Task
from app.gui.kit.widgets import (
    STRETCH,
    NumberField,
    TextTable,
    button,
    column,
    label,
    row,
    say,
    set_items,
    terms_line,
)
from app.gui.plan.controller import PlanController
from app.presentation.campaign import energy as shown
from app.presentation.chart import Table
from app.workflows.campaign.energy.annual import AnnualEnergy, annual_energy
from app.workflows.campaign.energy.planning import plan_advised
from app.workflows.campaign.gathering import gather
from daq.campaign.sites import SiteChoice, keep_site, kept_site
from daq.formats.scatter_diagram import read_scatter_diagram

_NO_SITE = (
    "Choose a site's scatter diagram: Hm0 in metres down the first column, Te in seconds across "
    "the first row, and hours, counts or percentages in the cells."
)
_KINDS = "Tables (*.csv *.txt *.tsv *.xlsx *.xls);;All files (*)"
_MOST_WARNINGS = 2
_TABLES: dict[str, Callable[[AnnualEnergy], Table]] = {
    "Next runs": shown.advice_table,
    "Budget": shown.budget_table,
    "Seas": shown.seas_table,
    "Tested cells": lambda energy: shown.cells_table(energy, True),
    "Untested cells": lambda energy: shown.cells_table(energy, False),
}


class EnergyTab(QWidget):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self._task: Task | None = None
        self._choice: SiteChoice | None = None
        self.energy: AnnualEnergy | None = None

        self.site = label()
        self.site_depth = NumberField("The site's depth", blank="as the tank")
        self.site_depth.setMaximumWidth(110)
        self.site_depth.editingFinished.connect(self._depth_typed)
        self.setup = QComboBox()
        self.setup.setAccessibleName("Set-up")
        self.setup.setMaximumWidth(480)
        self.setup.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.setup.activated.connect(self._setup_chosen)
        self.setup.hide()

        self.annual, self.power = label("", "figure"), label("", "heading", wrap=True)
        self.model, self.coverage = label("", "muted", wrap=True), label(wrap=True)
        self.missing, self.warnings = (
            MessageLine(for_campaign(context), "caveat", most=0) for _ in range(2)
        )
        self.advice, self.basis = label(wrap=True), label("", "muted", wrap=True)
        self.add = button("Add to plan", lambda: self._plan(0), "primary")
        side = QWidget()
        side.setFixedWidth(380)
        figures = (
            label("Annual energy at full scale, in the tested cells", "muted"),
            self.annual,
            self.power,
            self.model,
        )
        lines = self.coverage, self.missing, self.warnings, STRETCH, self.advice, self.add
        side.setLayout(column(*figures, *lines))

        self.plot, self._legend = ChartPlot(), label("", "muted", wrap=True)
        self.tables = {title: TextTable(()) for title in _TABLES}
        self._notes = {title: label("", "muted", wrap=True) for title in _TABLES}
        diagram = column(margin=4)
        diagram.addWidget(self.plot, 1)
        diagram.addWidget(self._legend)
        layouts = {t: column(self.tables[t], self._notes[t], margin=4) for t in _TABLES}
        runs = self.tables["Next runs"]
        layouts["Budget"].addWidget(terms_line("u", "dof", "U95"))
        chosen = button("Add the selected run to the plan", lambda: self._plan(runs.currentRow()))
        layouts["Next runs"].addLayout(row(chosen, STRETCH))
        self.tabs = foot_tabs({"Shares": diagram, **layouts})
        filled, body = QWidget(), column()
        body.addLayout(row(side, self.tabs), 1)
        body.addWidget(self.basis)
        filled.setLayout(body)

        self.empty = EmptyView(for_campaign(context))
        self._stack = QStackedWidget()
        self._stack.addWidget(self.empty)
        self._stack.addWidget(filled)
        choose = button("Choose site…", self._ask, hint="Its table is copied into the campaign.")
        depth = label("Site's depth (m)"), self.site_depth
        layout = column(row(choose, self.site, STRETCH, self.setup, *depth), margin=8)
        layout.addWidget(self._stack, 1)
        self.setLayout(layout)
        changes = context.runs_changed, context.calibrations_changed, context.rig_changed
        follow(self, self.refresh, *changes)

    def choose(self, table: Path) -> None:
        """Make this table the campaign's site. One that cannot be read leaves the site as it is."""
        campaign = self._context.campaign

        def keep(_: Progress) -> None:
            read_scatter_diagram(table)
            keep_site(campaign, SiteChoice(table))

        self._context.tasks.start("", keep, lambda _: self.refresh(), owner=self)

    def refresh(self) -> None:
        campaign = self._context.campaign
        found: list[SiteChoice] = []

        def work(progress: Progress) -> AnnualEnergy | None:
            if (choice := kept_site(campaign)) is None:
                return None
            found.append(choice)
            energy = annual_energy(gather(campaign, progress), choice)
            _ = energy.budget, energy.advice  # they are slow, so not for the window's thread
            return energy

        def done(energy: AnnualEnergy | None, problem: str = "") -> None:
            self._choice, self.energy = next(iter(found), None), energy
            self._show(problem)

        if self._task:
            self._task.cancel()
        self.empty.say("Analysing the runs…")
        self._task = self._context.tasks.start(
            "Working out the annual energy", work, done, lambda text: done(None, text), self
        )

    def _show(self, problem: str) -> None:
        energy, choice = self.energy, self._choice
        self.site.setText(choice.table.name if choice else "")
        self.site_depth.setEnabled(choice is not None)
        if not self.site_depth.hasFocus():
            self.site_depth.set_value(choice.depth_m if choice else None)
        self.empty.say(problem or _NO_SITE)
        self._stack.setCurrentIndex(energy is not None)
        self.setup.setVisible(energy is not None and len(energy.setups) > 1)
        if energy is None:
            return
        set_items(self.setup, [seas.name for seas in energy.setups])
        self.setup.setCurrentIndex(energy.setups.index(energy.seas))

        annual, power = energy.annual_energy, energy.mean_power
        self.annual.setText(shown.energy_text(annual))
        self.power.setText(f"Mean power {shown.power_text(power)}")
        self.model.setText(
            f"At model scale: {shown.power_text(energy.at_model_scale(power))}, and "
            f"{shown.energy_text(energy.at_model_scale(annual))} in a scaled year."
        )
        self.coverage.setText(shown.coverage_text(energy))
        self.missing.say_missing("Not in the interval: ", power.missing)
        self.warnings.say_briefly(energy.warnings, _MOST_WARNINGS)
        self.advice.setText(shown.advice_text(energy))
        self.add.setEnabled(bool(energy.advice))
        self.basis.setText(shown.basis_text(energy))
        chart = shown.shares_chart(energy)
        self.plot.show_chart(chart)
        self._legend.setText(chart.note)
        for title, make in _TABLES.items():
            table = make(energy)
            self.tables[title].show_table(table)
            say(self._notes[title], table.note)
        self.tables["Next runs"].selectRow(0)

    def _ask(self) -> None:
        folder = self._context.campaign.folder
        choose_file(self, "Choose a site's scatter diagram", folder, _KINDS, self.choose)

    def _depth_typed(self) -> None:
        if self._choice and (depth_m := self.site_depth.optional()) != self._choice.depth_m:
            self._keep(replace(self._choice, depth_m=depth_m))

    def _setup_chosen(self) -> None:
        if self._choice:
            self._keep(replace(self._choice, setup=self.setup.currentText()))

    def _keep(self, choice: SiteChoice) -> None:
        self._choice = keep_site(self._context.campaign, choice)
        self.refresh()

    def _plan(self, place: int) -> None:
        controller = self._context.findChild(PlanController)
        if controller and self.energy and 0 <= place < len(self.energy.advice):
            advised, tell = self.energy.advice[place], self._context.tell
            controller.look()
            controller.apply(lambda: tell(plan_advised(controller.planner, advised)))
