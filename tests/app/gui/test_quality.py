import numpy as np
import pytest
from PySide6.QtCore import Qt

from tests.app.saved_runs import save_run


def test_a_wave_is_rejected_and_brought_back_and_the_orifice_adopted(operator, campaign, qtbot):
    window = operator.open(campaign, paced=False)
    operator.record(window)
    page = window.pages.open("Uncertainty")
    view = page.tabs.open("Data checks")
    operator.until(view.correlations.rowCount)
    assert view.correlations.rows()[0][1] == "1.00"
    waves = window.context.findings.result.waves

    order = view.plots[0]
    window.grab()
    place = order.mapFromScene(order.place_of(order.shown.points[4]))
    qtbot.mouseClick(order.viewport(), Qt.MouseButton.LeftButton, pos=place)
    view.reject_wave.click()
    assert "reason" in view.problem.text()
    view.reason.setText("<b>a splash")
    view.reject_wave.click()
    operator.until(lambda: window.context.findings.result.waves == waves - 1)
    remarks = [row[2] for row in view.table.rows()]
    view.table.selectRow(remarks.index("rejected: <b>a splash"))
    view.undo.click()
    operator.until(lambda: window.context.findings.result.waves == waves)

    view = page.tabs.open("Orifice in situ")
    view.fit.click()
    operator.until(view.adopt.isEnabled)
    assert view.found.found.quantity.value == pytest.approx(0.64, rel=0.01)
    view.adopt.click()
    operator.until(lambda: window.context.findings.result.setup.rig.chambers[0].in_situ)
    assert campaign.rig().chambers[0].in_situ == "discharge_coefficient"


def test_a_delay_is_measured_from_a_tap_and_adopted(operator, campaign):
    t, rig = np.arange(1600) / 200, campaign.rig()
    volts = np.random.default_rng(1).normal(0, 0.002, (len(t), len(rig.names)))
    for name, delay_s in (("owc1", 0.0), ("p1", 0.012)):
        volts[:, rig.index(name)] += np.tanh((t - 4 - delay_s) / 0.05)
    save_run(campaign.runs_folder / "0001-tap.h5", volts, rig=campaign.rig_text())
    view = operator.open(campaign).pages.open("Uncertainty").tabs.open("Sensor delay")
    operator.until(view.measure.isEnabled)
    view.measure.click()
    operator.until(view.adopt.isEnabled)
    assert view.figure.text().startswith("p1 lags owc1 by ")
    view.adopt.click()
    operator.until(lambda: campaign.rig().channel("p1").delay_s)
    assert campaign.rig().channel("p1").delay_s == pytest.approx(0.012, abs=3e-4)
