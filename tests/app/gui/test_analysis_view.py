from app.gui.spacing import SpacingHelper
from app.workflows.runs.analysing import analyse_run
from config.rig import with_settings
from daq.campaign.choices import load_choices


def names(plot):
    return [name for _, name in plot.legend.entries]


def choose(box, text):
    box.setCurrentText(text)
    box.activated.emit(box.currentIndex())


def test_a_sea_is_shown_and_can_be_taken_for_something_else(operator, campaign):
    rig = campaign.folder / "rig.toml"
    probes = {"analysis.reflection": ["wp_incident", "wp_phase"]}
    rig.write_text(with_settings(rig.read_text(encoding="utf-8"), probes), encoding="utf-8")
    window = operator.open(campaign, paced=False)
    path = operator.record(window, "jonswap:Hs=0.06,Tp=1.8", 130)
    view = window.run_page.views.open("Analysis")

    spectrum, exceedance = view.open("Spectrum").charts.plots
    assert names(spectrum)[::2] == ["wp_incident", "Target"]
    assert "Rayleigh, from Hm0" in names(exceedance)
    assert "Hm0" in view.figures.text()
    response = view.open("Response")
    choose(view.channel, "fx")
    assert names(response.charts.plots[0])[0].startswith("fx against")
    assert "Standard" in view.figures.text()
    waves, _ = view.open("Reflection").charts.plots
    assert names(waves) == ["Incident", "Reflected", "Singular: left out"]
    enough = view.open("Long enough?")
    assert enough.verdict.text().startswith("Too short")
    assert len(names(enough.charts.plots[0])) == 4

    choose(view.kind, "Regular waves")
    operator.until(lambda: getattr(window.context.findings.result, "kind", "") != "irregular")
    assert load_choices(path).selection.kind == "regular"
    choose(view.kind, "Automatic")
    operator.until(lambda: getattr(window.context.findings.result, "kind", "") == "irregular")
    assert window.minimumSizeHint().width() <= 1366


def test_a_decay_is_shown_and_spacings_are_proposed(operator, campaign):
    window = operator.open(campaign, paced=False)
    window.menus["Tools"].actions()[0].trigger()
    helper = window.findChild(SpacingHelper)
    helper.longest.setText("0,5")
    helper.propose.click()
    operator.until(lambda: "shortest first" in helper.answer.text())
    helper.longest.setText("2,5")
    helper.propose.click()
    operator.until(lambda: helper.answer.text().startswith("Put the probes at 0.00"))

    operator.record(window, "decay", 25)
    view = window.run_page.views.open("Analysis")
    decay, damping = view.open("Decay").charts.plots
    assert names(decay)[1:] == ["Turns used", "Fitted damping"]
    assert names(damping) == ["Each cycle", "Fitted damping"]
    assert "Quadratic" in view.figures.text()
    assert names(window.run_page.figures.plot) == names(decay)


def test_a_live_slam_has_the_figures_of_its_file_at_the_full_rate(operator, campaign):
    rig = campaign.folder / "rig.toml"
    fast = with_settings(rig.read_text(encoding="utf-8"), {"acquisition.rate_hz": 400.0})
    rig.write_text(fast, encoding="utf-8")
    window = operator.open(campaign, paced=False)
    path = operator.record(window, "event", 12)
    view = window.run_page.views.open("Analysis")

    assert names(view.open("Event").charts.plots[0]) == ["fx", "Extremes"]
    assert "Impulse" in view.figures.text()
    live, saved = window.context.findings.result.measures, analyse_run(path).measures
    assert {key: m.value for key, m in live.items()} == {key: m.value for key, m in saved.items()}
