import pytest
from PySide6.QtCore import Qt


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
