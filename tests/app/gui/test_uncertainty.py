import pytest
from PySide6.QtCore import QPoint
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtWidgets import QMenu

from app.gui.kit import pictures
from app.gui.uncertainty.page import UncertaintyPage
from daq.campaign.choices import Choices, save_choices
from processing.results.catalogue import CAPTURE_WIDTH_RATIO
from processing.results.run import Key


def test_the_verdict_and_the_budget_follow_the_repeats(operator, campaign, tankdaq):
    window = operator.open(campaign, paced=False)
    figures, page = window.run_page.figures, window.findChild(UncertaintyPage)
    window.pages.open("Uncertainty")
    assert "Record a run" in page.verdict.text()
    for title in page.tabs.titles:
        page.tabs.open(title).grab()
    window.pages.open("Run")

    first = operator.record(window, seconds=32)
    assert figures.advice.text().startswith("About 2 more runs")
    assert not figures.condition.text().strip()
    second = operator.record(window, seconds=32)
    assert figures.condition.text().startswith("Of 2 runs: ")
    for shown, runs in ((figures.value, [second]), (figures.condition, [first, second])):
        found = tankdaq("analyse", *runs, "--json").json
        value = found["chambers"]["owc"]["power_w"]["value"]
        assert float(shown.text().rpartition(":")[2].split()[0]) == pytest.approx(value, abs=0.05)
    assert figures.advice.text() == found["verdict"]["text"]

    window.pages.open("Uncertainty")
    repeatability = page.tabs.open("Repeatability")
    assert [name for _, name in repeatability.overlays.plots[0].legend.entries] == [
        "0001",
        "0002",
    ]
    repeatability.targets.cellClicked.emit(1, 0)
    assert page.results.currentText() == "Incident height"
    page.pick(CAPTURE_WIDTH_RATIO)
    budget = page.tabs.open("Budget")
    operator.until(budget.methods.rows)
    assert [cells[0] for cells in budget.methods.rows()][1:6] == ["u_A", "u_B", "u_c", "dof", "U95"]
    assert page.missing.isHidden()  # the preset states every source
    assert budget.histogram.legend.entries
    sources = page.tabs.open("Sources")
    assert {"Probes", "Pressure", "Take-off", "Scatter"} < {
        bone for bone, _ in sources.diagram.bones
    }
    shares = [float(cells[4][:-2]) for cells in sources.table.rows() if cells[1] != "missing"]
    assert sum(shares) == pytest.approx(100, abs=1)
    sources.grab()
    page.pick(Key("amplitude", "fx"))
    assert any("Force calibration fit" in cells[0] for cells in sources.table.rows())

    save_choices(first, Choices(rejected="A leak"))
    window.context.reload_choices()
    operator.until(lambda: page.verdict.text().startswith("About 2 more runs"))


def test_a_sea_has_its_budget_on_the_same_page(operator, campaign, tmp_path, monkeypatch):
    window = operator.open(campaign, paced=False)
    operator.record(window, "jonswap:Hs=0.06,Tp=1.5", seconds=120)
    page = window.pages.open("Uncertainty")
    page.pick(Key("incident_height"))
    assert page.results.currentText() == "Incident Hm0"
    repeats = page.tabs.open("Repeatability")
    assert repeats.means.legend.entries
    assert [plot.shown.title for plot in repeats.overlays.plots] == ["Each run's spectrum"]
    budget = page.tabs.open("Budget")
    operator.until(lambda: budget.histogram.legend.entries)
    assert not budget.cycle.isVisible()

    saved = tmp_path / "causes.svg"
    monkeypatch.setattr(pictures, "choose_target", lambda *asked: asked[-1](saved))
    diagram = page.tabs.open("Sources").diagram
    diagram.contextMenuEvent(QContextMenuEvent(QContextMenuEvent.Reason.Mouse, QPoint(), QPoint()))
    menu = diagram.findChild(QMenu)
    menu.actions()[1].trigger()
    menu.close()
    assert "Scatter within runs" in saved.read_text(encoding="utf-8")
