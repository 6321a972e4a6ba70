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
