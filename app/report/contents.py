"""Which figures and tables the report shows of each kind of run."""

from dataclasses import dataclass, replace

from app.presentation.analysis.kinds import charts_of
from app.presentation.campaign.curves import curve, target_misses
from app.presentation.campaign.fitting import RegressionTerms, ShownRegression, fit
from app.presentation.campaign.matrix import matrices
from app.presentation.campaign.scatter import run_order, uncertainty_boxes
from app.presentation.campaign.tables import (
    budget_tables,
    range_table,
    result_tables,
    typical,
    wave_table,
)
from app.presentation.campaign.view import CampaignView
from app.presentation.chart import Chart, Table
from app.workflows.campaign.results import ConditionResults
from config.errors import NoResultError


@dataclass(frozen=True)
class ReportSection:
    """The report's charts and tables for one kind of run. Empty charts are left out."""

    view: CampaignView
    title: str
    runs: set[str]  # the names of the runs that the results come from
    all_runs: set[str]
    methods: str  # as HTML
    ranges: Table
    waves: Table
    misses: list[Chart]
    examples: list[Chart]  # the charts of the condition whose budget is shown
    curves: list[Chart]
    matrices: list[Chart]
    tables: list[Table]
    fit: ShownRegression | None
    no_fit: str  # why the regression failed, if this kind of run should have one
    boxes: list[Chart]
    budgets: list[Table]
    budget_runs: set[str]
    drifts: list[Chart]

    @property
    def charts(self) -> list[Chart]:
        fitted = self.fit.charts if self.fit else ()
        results = [*self.curves, *self.matrices, *self.examples, *fitted]
        return [*self.misses, *results, *self.boxes, *self.drifts]


def report_section(view: CampaignView, formula: RegressionTerms) -> ReportSection:
    shown, main = charts_of(view.kind.name), view.power_key
    curves = [curve(view, key, against) for key, against in shown.curves(view.leading)]
    if view.kind.statistics and len(view.conditions) > 1:
        loads = [key for key in view.leading if key not in view.wave_keys][:2]
        curves += [curve(view, key, against) for against in view.wave_keys for key in loads]
    tiled = [chart for key in view.major if shown.matrices for chart in matrices(view, key)]
    fitted, no_fit = None, ""
    if shown.regression and main and view.powers:
        try:
            fitted = fit(view, main, formula)
        except NoResultError as error:
            no_fit = str(error)
    example = typical(view)
    watched = dict.fromkeys([main, *view.wave_keys[:1]])
    return ReportSection(
        view,
        view.kind.heading,
        {run for condition in view.conditions for run in condition.all_runs},
        {run for condition in view.everything for run in condition.runs},
        shown.methods,
        range_table(view),
        wave_table(view),
        _filled([target_misses(view)]),
        condition_charts(view, example or view.conditions[0]),
        _filled(curves),
        _filled(tiled),
        result_tables(view),
        fitted,
        no_fit,
        _filled([uncertainty_boxes(view)] if len(view.conditions) > 1 else []),
        budget_tables(view, example) if example else [],
        set(example.all_runs if example else ()),
        _filled([run_order(view, key) for key in watched if key]),
    )


def condition_charts(view: CampaignView, condition: ConditionResults) -> list[Chart]:
    """Return one condition's own charts, such as its cycle or its spectrum, at the view's scale."""
    excerpts, froude = condition.analysed.excerpts, condition.froude if view.full else None
    own = set(excerpts.runs) <= set(condition.runs)
    remark = "" if own else " The run is one of the same target without the model."
    return [
        replace(
            chart,
            title=f"{chart.title} of {condition.name}",
            note=chart.note + remark,
            layer_runs=excerpts.runs,
        )
        for chart in charts_of(view.kind.name).reported(excerpts, condition.tested.rig, froude)
    ]


def _filled(charts: list[Chart]) -> list[Chart]:
    return [chart for chart in charts if not chart.is_empty]
