"""Every function that returns a chart is called here, and both drawers draw what it returns."""

import importlib
import inspect
import pkgutil
import re
import sys
import xml.etree.ElementTree as ET
from dataclasses import is_dataclass
from datetime import UTC, datetime

import numpy as np
import pytest
from PySide6.QtWidgets import QWidget

import app.presentation
from app.gui.kit.chart_plot import ChartPlot
from app.gui.kit.widgets import row
from app.presentation import budget_charts, live_charts, repeats
from app.presentation.analysis import kinds
from app.presentation.analysis.regular import budget_cycle
from app.presentation.analysis.spacing import separation_chart
from app.presentation.attaching import drift_chart, overlay_chart
from app.presentation.calibration import charts as calibration
from app.presentation.campaign.energy import shares_chart
from app.presentation.campaign.fitting import RegressionTerms
from app.presentation.campaign.view import CampaignView
from app.presentation.chart import Chart
from app.presentation.comparison import overlays
from app.presentation.delay import delay_chart
from app.presentation.direction import array_charts
from app.presentation.figures import ShownUnit
from app.presentation.importing import preview_chart
from app.presentation.orifice import orifice_charts
from app.presentation.pretest import sweep_chart
from app.presentation.quality import scatter_charts
from app.report.contents import report_section
from app.report.design import design_sections
from app.report.drawing import svg
from app.workflows.attaching.aligning import Placing, propose
from app.workflows.attaching.reading import Candidate
from app.workflows.campaign.energy.annual import annual_energy
from app.workflows.campaign.gathering import gather
from app.workflows.charts.layout import SignalChart
from app.workflows.charts.signals import latest_values, plotted_signals, usual_pair
from app.workflows.charts.spectra import channel_spectrum
from app.workflows.delay import SensorDelay
from app.workflows.importing import preview_mapping
from app.workflows.live.replay import Replay
from app.workflows.orifice import fit_orifice
from app.workflows.runs.comparing import compare
from app.workflows.runs.repeats import assess_files, group_runs
from app.workflows.runs.run_list import list_runs
from config.pretest import parse_budget
from config.rig import preset_text
from daq.campaign import open_campaign
from daq.campaign.choices import Choices, save_choices
from daq.campaign.sites import SiteChoice
from daq.formats.drafts import no_progress
from daq.formats.importing import ImportOptions
from processing.analysis.direction.probes import array_layout
from processing.analysis.kinds import KINDS, headline
from processing.analysis.reflection.spacing import propose_layout
from processing.quality.scatter import series_of
from processing.signals.delay import measure_delay
from processing.signals.setup import Selection
from processing.uncertainty.pretest.propagation import propagate
from tests.app.loggers import write_camera, write_run
from tests.reference.campaign import copy_of_recordings

pytestmark = pytest.mark.timeout(300)


def chart_functions():
    """Return the public functions of `app.presentation` whose return type names Chart."""
    modules = pkgutil.walk_packages(app.presentation.__path__, "app.presentation.")
    return {
        function
        for module in modules
        for name, function in vars(importlib.import_module(module.name)).items()
        if inspect.isfunction(function) and not name.startswith("_")
        if re.search(r"chart\.Chart\b", str(function.__annotations__.get("return")))
    }


def of_a_condition(assessment, shown):
    result = assessment.runs[-1]
    key = headline(result)[0]
    yield shown.live(assessment)
    yield from shown.overlays(assessment.repeats, key)
    for tab in shown.tabs:
        name = tab.channel(result) if tab.channel else ""
        assert set(tab.figures(result, name)) & set(assessment.quantities)
        yield from tab.charts(result, name)
    yield budget_cycle(assessment, key)
    yield repeats.rolling_chart(assessment.repeats, key)
    yield repeats.means_chart(assessment.repeats, key, 0.01)
    if len((series := series_of(assessment.runs, key)).values) > 1:
        yield from scatter_charts(series, assessment.repeats.names, "Value", 1.0, "wave")


def of_the_rest(folder, campaign, study):
    rig, made = campaign.rig(), campaign.calibrations.history()
    fits = [calibration.ChannelFit(rig.channel(c.channels[0]), 0, c.points, c) for c in made[:2]]
    for balance in (False, True):
        yield calibration.fit_chart([fits[0]._replace(suspects=made[0].points[:1])], balance)
        yield calibration.residual_chart(fits, balance)
    yield from calibration.history_charts(fits[0].channel, made[:1], datetime.now(UTC))
    yield from array_charts(array_layout(open_campaign(folder / "array").rig()), 2.0)
    yield separation_chart([propose_layout((1.0, 2.0), 0.6, 3, None, 9.81)])
    entries = list_runs(campaign)[2:4]
    yield from orifice_charts(fit_orifice(entries, "owc", "discharge_coefficient", no_progress))
    step = np.tanh(np.arange(-400, 400) / 8)
    delay = measure_delay(step, np.append(-1, step[:-1]), 200.0)
    yield delay_chart(SensorDelay("heave", "force", delay, folder, rig, False))
    output = next(iter(study.outputs.values()))
    yield sweep_chart(study)
    yield budget_charts.trials_chart(output.monte_carlo, output.first_order, "P", ShownUnit("W"))
    yield budget_charts.convergence_chart(output.monte_carlo, 0.2, 1, ShownUnit("W"))
    yield budget_charts.shares_chart(output.shares.items())
    (folder / "loggers").mkdir()
    files = write_run(folder / "loggers"), write_camera(folder / "loggers")
    joining = propose(Candidate(*files, ImportOptions(), no_progress), Placing(("wp", "wp")))
    yield from (overlay_chart(joining), drift_chart(joining))
    table = np.c_[np.arange(99) / 50, np.sin(np.arange(99))]
    np.savetxt(folder / "a.csv", table, delimiter=",", header="time [s],wp [mm]", comments="")
    yield preview_chart(preview_mapping(campaign, folder / "a.csv", ImportOptions()), 0)


def of_samples_and_comparisons(campaign):
    entries = list_runs(campaign)
    compared = compare(entries, [entry.path for entry in entries[2:4]], by_condition=False)
    yield from (overlays.overlay_chart(compared, each) for each in overlays.overlays(compared)[:2])
    replay = Replay(entries[2].path)
    while replay.advance():
        pass
    monitor, setup = replay.monitor, replay.monitor.setup
    pair = [plotted_signals(setup)[name] for name in usual_pair(setup)]
    yield live_charts.xy_chart(setup, pair, latest_values(monitor, pair, 20, 8), {})
    found = channel_spectrum(monitor, setup.rig.names[0], 20, 16, 5.0)
    yield live_charts.spectrum_chart(setup, found, SignalChart(setup.rig.names[0]))


def charts_in(content):
    if isinstance(content, Chart):
        yield content
    elif isinstance(content, list | tuple):
        for each in content:
            yield from charts_in(each)
    elif isinstance(content, dict) or is_dataclass(content):
        yield from charts_in([*(content if isinstance(content, dict) else vars(content)).values()])


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """Charts of every sort, and the code of each function that was called to make them."""
    folder = copy_of_recordings(tmp_path_factory)
    campaign = open_campaign(folder / "flume")
    assessments = {
        (a := group.assess()).runs[0].kind: a for group in group_runs(list_runs(campaign))
    }
    results = gather(campaign)
    gathered = dict.fromkeys(assessments, results)
    # The campaign has no run of the other kinds, so a decay is analysed as each in turn.
    release = next(path for path in campaign.run_paths() if "decay" in path.name)
    for kind in [kind for kind in KINDS if kind not in assessments]:
        save_choices(release, Choices(selection=Selection(kind=kind)))
        assessments[kind], gathered[kind] = assess_files([release]), gather(campaign)
    (folder / "site.csv").write_text("Hm0\\Te,<7,7-9,9-11\n0-2,5,20,10\n2-4,2,15,15\n")
    energy = annual_energy(results, SiteChoice(folder / "site.csv"))
    study = propagate(parse_budget(preset_text("owc-study"), "study"), 2000, 0, no_progress)
    called, before = set(), sys.getprofile()
    sys.setprofile(lambda frame, *_: called.add(frame.f_code))
    try:
        charts = [*of_the_rest(folder, campaign, study), shares_chart(energy)]
        charts += of_samples_and_comparisons(campaign)
        charts += charts_in([each.content for each in design_sections(campaign, results, True)])
        for kind in KINDS:
            section = report_section(CampaignView(gathered[kind], kind, True), RegressionTerms())
            charts += [*section.charts, *section.each, *section.small_curves]
            charts += section.fit.charts if section.fit else ()
            charts += of_a_condition(assessments[kind], kinds.charts_of(kind))
            charts += of_a_condition(assessments[kind], kinds.charts_of("a kind with no entry"))
    finally:
        sys.setprofile(before)
    return charts, called


def test_no_chart_function_is_left_out(made):
    functions = chart_functions()
    assert len(functions) > 30
    assert [f.__name__ for f in functions if f.__code__ not in made[1]] == []


def test_both_drawers_draw_every_chart(made, qtbot):
    plot, holder = ChartPlot(), QWidget()
    qtbot.addWidget(holder)
    holder.setLayout(row(plot))
    holder.resize(500, 300)
    holder.show()
    for chart in made[0]:
        names = [series.name for series in chart.series if series.points]
        names = [name for name in names + [layer.name for layer in chart.layers] if name]
        plot.show_chart(chart)
        plot.grab()
        assert [name for _, name in plot.legend.entries] == names
        assert bool(plot.plotItem.items) != chart.is_empty
        drawing = svg(chart, wide=True)
        assert not re.search(r'"[^"]*(nan|inf)[^">]*"[ />]', re.sub(r">[^<]*<", "><", drawing))
        texts = {text.text for text in ET.fromstring(drawing).iterfind(".//{*}text")}
        assert {*names, chart.x_label, chart.y_label} - {""} <= texts
    qtbot.wait(1)  # for any fault in painting to be reported
    holder.hide()
