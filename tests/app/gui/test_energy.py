from app.workflows.plan.file import load_plan
from tests.app.cli.test_energy import SITE


def test_a_site_is_chosen_and_one_click_plans_the_advised_run(operator, copied, tmp_path):
    window = operator.open(copied)
    tab = window.pages.open("Design").open("Annual energy")
    operator.until(lambda: "Choose a site" in tab.empty.text())

    (tmp_path / "bay.csv").write_text(SITE.replace("20", "x"))
    tab.choose(tmp_path / "bay.csv")
    operator.until(lambda: "row 2 ('1'), column 3 ('7')" in window.context.banner.message.text())
    (tmp_path / "bay.csv").write_text(SITE)
    tab.choose(tmp_path / "bay.csv")
    operator.until(lambda: tab.energy)
    assert tab.annual.text().endswith("MWh")
    assert len(tab.plot.shown.tiles) == 13
    assert len(tab.tables["Tested cells"].rows()) + len(tab.tables["Untested cells"].rows()) == 13

    rows = len(load_plan(copied).rows)
    tab.add.click()
    (added,) = load_plan(copied).rows[rows:]
    assert str(added.wave) == tab.tables["Next runs"].rows()[0][1]

    tab.site_depth.setText("45,5")
    tab.site_depth.editingFinished.emit()
    operator.until(lambda: "45.5 m (as given)" in tab.basis.text())
