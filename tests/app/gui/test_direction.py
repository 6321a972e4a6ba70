import pytest

from app.gui.uncertainty.page import UncertaintyPage
from processing.results.catalogue import DIRECTION
from tests.processing.analysis.direction.arrays import add_array


def direction_deg(view):
    return float(view.table.rows()[0][1].split()[0])


def test_without_an_array_the_view_says_how_to_have_one(operator, campaign):
    view = operator.open(campaign).run_page.views.open("Direction")
    operator.until(lambda: "direction array" in view.polar.empty)


def test_a_recorded_and_a_reopened_sea_show_their_directions(operator, campaign):
    add_array(campaign)
    window = operator.open(campaign, paced=False)
    view = window.run_page.views.open("Direction")
    operator.until(lambda: view.suits.text().startswith("6 probes"))
    path = operator.record(window, "jonswap:Hs=0.06,Tp=1.2,dir=25,s=200,repeat=64", 200)
    operator.until(view.table.rows)
    assert direction_deg(view) == pytest.approx(25, abs=2)
    assert view.summary.text().startswith("Phase-difference fit: One wave system")
    recorded = direction_deg(view)

    view.method.setCurrentText("MMLM")
    assert ("wall position" in view.polar.empty, view.table.rows()) == (True, [])
    view.method.setCurrentText("MLM")
    assert direction_deg(view) == pytest.approx(25, abs=2)

    operator.record(window, "regular:H=0.06,T=1.8,dir=-30", 40)
    operator.until(lambda: len(view.table.rows()) == 1)
    assert direction_deg(view) == pytest.approx(-30, abs=0.5)

    view.method.setCurrentText("Best suited")
    window.context.open_run(path)
    operator.until(lambda: window.context.findings.final and len(view.table.rows()) > 1)
    assert direction_deg(view) == recorded

    window.pages.open("Uncertainty")
    page = window.findChild(UncertaintyPage)
    page.pick(DIRECTION)
    assert page.results.currentText() == "Mean direction"
    assert float(page.figure.text().split()[0]) == recorded
    for title in page.tabs.titles:
        page.tabs.open(title).grab()
