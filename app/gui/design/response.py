"""The Response tab: a channel's amplitude, phase and coherence over period."""

from dataclasses import replace
from pathlib import Path

from app.gui.campaign.panels import Chooser
from app.gui.design.gathered import GatheredTab
from app.gui.kit.chart_plot import ChartGroup
from app.gui.kit.context import Context
from app.gui.kit.dialogs import choose_file
from app.gui.kit.tabs import foot_tabs
from app.gui.kit.tasks import Progress
from app.gui.kit.widgets import STRETCH, TextTable, button, column, label, row, say
from app.presentation.campaign.response import ResponseView, leading_channels, peaks_table
from app.presentation.campaign.response_charts import curve_charts
from app.presentation.chart import Chart
from app.workflows.campaign.response import (
    NO_RESPONSES,
    CampaignResponse,
    campaign_response,
    chosen_response,
)
from daq.campaign.numerical import forget_curves, keep_curve

_KINDS = "Tables (*.csv *.txt *.tsv *.xlsx *.xls);;All files (*)"
_CURVE_SCALES = {
    "Its scale: by its periods": None,
    "It is at model scale": False,
    "It is at full scale": True,
}
_HINT = (
    "A table with a column of periods or frequencies, and columns such as “heave [m/m]” and “heave "
    "phase [deg]”. Columns that name no channel are of the one shown. The campaign keeps a copy."
)


class ResponseTab(GatheredTab[CampaignResponse]):
    def __init__(self, context: Context) -> None:
        super().__init__(
            context, lambda results: campaign_response(context.campaign, results), self._show
        )
        self.setup, self.channel = Chooser("Set-up"), Chooser("Channel")
        for box in (self.setup, self.channel):
            box.activated.connect(self._show)
        self.curve_scale = Chooser("The numerical curve's scale")
        self.curve_scale.offer(list(_CURVE_SCALES))
        self.forget = button("Remove curves", self._forget)
        self.plots, self.points, self.peaks = ChartGroup((5, 3, 3)), TextTable(()), TextTable(())
        self.comparison = label(wrap=True)
        parts = {"Curves": self.plots, "Points": self.points, "All channels": self.peaks}
        self.tabs = foot_tabs({title: column(part, margin=4) for title, part in parts.items()})
        curve = button("Lay a numerical curve over it…", self._ask, hint=_HINT), self.curve_scale
        body = column(row(self.setup, self.channel, self.scale, STRETCH, *curve, self.forget))
        body.addWidget(self.tabs, 1)
        for line in (self.comparison, self.warnings, self.missing):
            body.addWidget(line)
        self._fill(body)

    def choose(self, table: Path) -> None:
        """Lay a table's curves over the set-up that is shown. A bad table changes nothing."""
        assert self.made
        campaign, results = self._context.campaign, self.made.results
        setup = str(self.setup.currentIndex() + 1)
        channel, full = self.channel.currentText(), _CURVE_SCALES[self.curve_scale.currentText()]

        def keep(_: Progress) -> str:
            response, choice = chosen_response(campaign, results, setup, None, table, full, channel)
            assert choice
            keep_curve(campaign, choice)
            channels = response.setups[0].channels
            laid = [n for n, c in channels.items() if c.overlay and c.overlay.source == table.name]
            return channel if channel in laid else laid[0]

        def kept(name: str) -> None:
            self.channel.setCurrentText(name)
            self.channel.activated.emit(self.channel.currentIndex())
            self.refresh()

        self._context.tasks.start("", keep, kept, owner=self)

    def _show(self) -> None:
        response = self.made
        if not (response and response.setups):
            self._show_only(NO_RESPONSES)
            return
        setups = response.setups
        setup = setups[self.setup.offer([each.name or "The first set-up" for each in setups])]
        self.setup.setVisible(len(setups) > 1)
        names = list(dict.fromkeys([*leading_channels(response, setup), *setup.channels]))
        full = self._is_full(setup.froude is not None)
        view = ResponseView(setup, names[self.channel.offer(names)], full)
        self.plots.show_charts(_stacked(curve_charts(view)))
        self.points.show_table(view.table())
        self.peaks.show_table(peaks_table(setup, names, full))
        self.forget.setEnabled(
            bool(response.warnings) or any(c.overlay for s in setups for c in s.channels.values())
        )
        say(self.comparison, view.comparison())
        self.warnings.say_briefly([*view.gaps(), *response.warnings], 2)
        scaled = f"{setup.froude.statement} " if full and setup.froude else ""
        opening = f"{scaled}Bars and bands are 95 % intervals"
        self.missing.say_missing(f"{opening}, without: ", view.missing)
        if not view.missing:
            self.missing.say(f"{opening}.")

    def _ask(self) -> None:
        folder = self._context.campaign.folder
        choose_file(self, "Choose a numerical model's curve", folder, _KINDS, self.choose)

    def _forget(self) -> None:
        campaign, tasks = self._context.campaign, self._context.tasks
        tasks.start("", lambda _: forget_curves(campaign), lambda _: self.refresh(), owner=self)


def _stacked(charts: list[Chart]) -> list[Chart]:
    """Keep the first chart's legend and the last one's axis label, which serve all of them."""
    bare = [
        replace(
            chart,
            title="",
            series=[replace(each, name="") for each in chart.series],
            layers=[replace(each, name="") for each in chart.layers],
        )
        for chart in charts[1:]
    ]
    *upper, lowest = charts[0], *bare
    return [*(replace(chart, x_label="") for chart in upper), lowest]
