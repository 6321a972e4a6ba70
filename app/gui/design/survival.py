"""The Survival tab: a channel's extreme and fatigue loads in a storm."""

from PySide6.QtWidgets import QComboBox, QWidget

from app.gui.kit.chart_plot import ChartGroup
from app.gui.kit.context import Context, follow
from app.gui.kit.needs import MessageLine, for_campaign
from app.gui.kit.tabs import foot_tabs
from app.gui.kit.tasks import Task
from app.gui.kit.widgets import (
    STRETCH,
    NumberField,
    TextTable,
    column,
    label,
    row,
    say,
    set_choices,
    set_items,
    terms_line,
    tip,
)
from app.presentation import survival as shown
from app.presentation.chart import Chart, Table
from app.presentation.wording import in_window_words, worded
from app.workflows.campaign.gathering import gather
from app.workflows.campaign.results import CampaignResults, ConditionResults
from app.workflows.campaign.storms import entries_of, harshest_first, load_channels
from app.workflows.campaign.survival import (
    FULL_SCALE_STORM_S,
    UNSCALED_STORM_S,
    Survival,
    SurvivalRequest,
    survival,
)
from config.errors import InputError
from processing.analysis.kinds import KINDS

_EMPTY = "Record or import a run in an irregular sea, and its extremes appear here."
_MOST_WARNINGS = 3


class SurvivalView(QWidget):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self._results: CampaignResults | None = None
        self._listing: Task | None = None
        self._task: Task | None = None
        self.found: Survival | None = None
        self.sea, self.channel, self.side, self.scale = (QComboBox() for _ in range(4))
        self.side.addItems(["Largest", "Lowest"])
        for box, name in ((self.sea, "Sea"), (self.channel, "Channel"), (self.side, "Extreme")):
            box.setAccessibleName(name)
            box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
            box.setMaximumWidth(300)
            box.activated.connect(self._estimate)
        self.scale.setAccessibleName("Scale of the charts")
        self.scale.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.scale.activated.connect(self._draw)
        self.hours, self.hours_unit = NumberField("The storm's length"), label()
        self.slope = NumberField("The S-N curve's slope", blank="3 and 5")
        self.gate = NumberField("The gate", blank="from noise")
        self.gate.setToolTip(tip("The least range that counts, in SI units at model scale."))
        for field in (self.hours, self.slope, self.gate):
            field.editingFinished.connect(lambda field=field: self._edited(field))
        self.headline, self.caption = label(role="heading", wrap=True), label("", "muted", True)
        self.remarks = MessageLine(for_campaign(context), "warning", most=2)
        self.charts = ChartGroup()
        self.figures, self.budget, self.counts = (TextTable(()) for _ in range(3))
        self.note = label("", "muted", wrap=True)
        tabs = foot_tabs(
            {
                "Figures": column(self.figures, self.note),
                "Budget": column(self.budget, terms_line("u", "dof")),
                "Rainflow counts": column(self.counts),
            }
        )
        body = row(self.charts, tabs)
        body.setStretch(0, 4)
        body.setStretch(1, 3)
        choices = row(
            *(self.sea, self.channel, self.side, label("in"), self.hours, self.hours_unit, STRETCH),
            *(label("S-N slope"), self.slope, label("Gate"), self.gate, self.scale),
        )
        page = column(choices, self.headline, self.caption, self.remarks, body, margin=8)
        page.setStretch(4, 1)
        self.setLayout(page)
        self._clear("Analysing the runs…")
        follow(
            self,
            self._list,
            context.runs_changed,
            context.calibrations_changed,
            context.rig_changed,
        )

    def _list(self) -> None:
        if self._listing:
            self._listing.cancel()
        campaign = self._context.campaign
        self._listing = self._context.tasks.start(
            "Analysing the runs",
            lambda progress: gather(campaign, progress),
            self._listed,
            self._clear,
            self,
        )

    def _listed(self, results: CampaignResults) -> None:
        self._results = results
        set_choices(self.sea, [(_described(c), c.name) for c in harshest_first(results)])
        self._estimate()

    def _edited(self, field: NumberField) -> None:
        if field.isModified():
            field.setModified(False)
            self._estimate()

    def _estimate(self) -> None:
        if self._task:
            self._task.cancel()
        results, name = self._results, self.sea.currentData()
        condition = results and next((c for c in results.conditions if c.name == name), None)
        if not (results and condition):
            self._clear(_EMPTY)
            return
        channels = [*load_channels(condition), *condition.tested.rig.names]
        set_items(self.channel, list(dict.fromkeys(channels)))
        set_items(self.scale, ["Full scale", "Model scale"][0 if condition.froude else 1 :])
        self.hours_unit.setText("h at full scale" if condition.froude else "h in the tank")
        usual_h = (FULL_SCALE_STORM_S if condition.froude else UNSCALED_STORM_S) / 3600
        self.hours.setPlaceholderText(f"{usual_h:g}")
        to_model = condition.froude.length_ratio**-0.5 if condition.froude else 1.0
        try:
            hours, slope = self.hours.optional(), self.slope.optional()
            request = SurvivalRequest(
                (usual_h if hours is None else hours) * 3600 * to_model,
                self.side.currentIndex() == 1,
                SurvivalRequest.slopes if slope is None else (slope,),
                gate=self.gate.optional(),
            )
        except InputError as error:
            self._clear(str(error))
            return
        entries, channel = entries_of(results, condition), self.channel.currentText()
        self._clear("Finding the peaks…")
        self._task = self._context.tasks.start(
            "Finding the peaks",
            lambda progress: survival(entries, [channel], request, progress)[0],
            self._show,
            self._clear,
            self,
        )

    def _clear(self, why: str) -> None:
        self.found = None
        self.charts.show_charts([Chart(note=in_window_words(why))])
        self.remarks.say(why if worded(why).needs else "")
        for table in (self.figures, self.budget, self.counts):
            table.show_table(Table("", (), ()))
        for line in (self.headline, self.caption, self.note):
            say(line, "")

    def _show(self, found: Survival) -> None:
        self.found = found
        figures = shown.survival_table(found)
        self.figures.show_table(figures)
        self.budget.show_table(shown.survival_budget(found))
        self.counts.show_table(shown.rainflow_table(found))
        say(self.note, figures.note)
        say(self.caption, shown.survival_caption(found))
        self.remarks.say_briefly(found.warnings, _MOST_WARNINGS)
        self._draw()

    def _draw(self) -> None:
        if found := self.found:
            full = self.scale.currentText() == "Full scale"
            figure = shown.level_text(found, found.estimate.quantity("most_probable"), full)
            say(self.headline, f"{shown.headline_name(found, full)}: {figure}")
            self.charts.show_charts(
                [shown.tail_chart(found, full), shown.rainflow_chart(found, full)]
            )


def _described(condition: ConditionResults) -> str:
    model = "" if condition.tested.with_model else "without the model"
    systems = condition.target.systems if condition.target else ()
    waves = [f"{1000 * each.height_m:.3g} mm and {each.period_s:.3g} s" for each in systems]
    parts = (condition.name, KINDS[condition.kind].heading.lower(), *waves, model)
    return ", ".join(filter(None, parts))
