"""Which figures and tables the report shows of each kind of wave."""

from dataclasses import dataclass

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
from config.errors import NoResultError
from processing.results.catalogue import CAPTURE_WIDTH_RATIO, KH


@dataclass(frozen=True)
class ReportSection:
    """Charts with nothing in them are left out."""

    view: CampaignView
    title: str
    runs: set[str]  # behind its results
    all_runs: set[str]
    ranges: Table
    waves: Table
    misses: list[Chart]
    curves: list[Chart]
    matrices: list[Chart]
    tables: list[Table]
    fit: ShownRegression | None
    no_fit: str  # why, where one is due
    boxes: list[Chart]
    budgets: list[Table]
    budget_runs: set[str]
    drifts: list[Chart]

    @property
    def charts(self) -> list[Chart]:
        fitted = self.fit.charts if self.fit else ()
        return [*self.misses, *self.curves, *self.matrices, *fitted, *self.boxes, *self.drifts]


def part_of(view: CampaignView, formula: RegressionTerms) -> ReportSection:
    curves: list[Chart] = []
    tiled: list[Chart] = []
    fitted, no_fit, main = None, "", view.power_key
    captures = [key for key in view.leading if key == CAPTURE_WIDTH_RATIO]
    if view.kind.name == "regular":
        powers = view.powers
        curves = [curve(view, key) for key in (*captures, *powers)]
        curves += [curve(view, key, KH) for key in captures]
        curves += [curve(view, key) for key in view.leading if key not in (*captures, *powers)]
    elif view.kind.name == "irregular":
        curves = [curve(view, key) for key in dict.fromkeys([*captures, main]) if key]
        tiled = [chart for key in view.major for chart in matrices(view, key)]
        if main and view.powers:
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
        range_table(view),
        wave_table(view),
        _filled([target_misses(view)]),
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


def _filled(charts: list[Chart]) -> list[Chart]:
    return [chart for chart in charts if chart.points]
