from PySide6.QtWidgets import QTableWidgetItem


def test_the_page_computes_the_study_and_then_the_users_own(operator, campaign):
    window = operator.open(campaign)
    page = window.pages.open("Pre-test budget")
    operator.until(lambda: page.found)
    assert len(page.sweep.legend.entries) == 8

    page.editor.setPlainText('[inputs]\nH = { value = 3, u = 0.1 }\n[outputs]\ny = "2 * h"')
    page.compute.click()
    operator.until(lambda: "unknown name 'h'" in page.message.text())
    page.editor.setPlainText(page.editor.toPlainText().replace("* h", "* H"))
    page.compute.click()
    operator.until(lambda: "y" in page.found.outputs)
    assert page.table.rows()[1][1:5] == ["First order", "6.00", "0.20", "0.39"]


def test_a_budget_is_typed_in_tables(operator, campaign):
    page = operator.open(campaign).pages.open("Pre-test budget")
    page.editor.setPlainText('[inputs]\nH = { value = 3, u = 0.3 }  # mine\n[outputs]\ny = "H"')
    page.tabs.setCurrentIndex(1)
    inputs, equations = page.tables["Inputs"].table, page.tables["Equations"].table
    for place, text in ((0, "B"), (1, "two")):
        inputs.setItem(1, place, QTableWidgetItem(text))
    assert "The value of B is 'two'" in page.message.text()
    for place, text in ((1, "2,0"), (3, "0,4")):
        inputs.setItem(1, place, QTableWidgetItem(text))
    equations.item(0, 3).setText("H + B")
    page.compute.click()
    operator.until(lambda: page.found and "y" in page.found.outputs)
    assert page.table.rows()[1][1:4] == ["First order", "5.00", "0.50"]
    assert "# mine" in page.editor.toPlainText()
