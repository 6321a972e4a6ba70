"""Each "needs X" leads to its field."""

import shutil

from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QLabel,
    QLineEdit,
    QTabWidget,
    QWidget,
)

from app.gui.amending.dialog import EditRunDialog
from app.gui.kit.needs import MessageLine, for_watched_run
from app.gui.safekeeping import SafekeepingDialog
from app.presentation.wording import Need, needs, source_need, worded
from app.workflows.plan.simulating import simulate_plan
from app.workflows.runs.analysing import analyse_run
from app.workflows.verifying import verify
from config.rig import with_settings
from config.rig.file import Place
from processing.analysis.omissions import omissions
from processing.calibration.scaling import Scaling
from processing.signals.setup import Setup
from tests.app.gui.test_rig_page import enter
from tests.app.presentation.test_wording import ROOT, SYNTAX


def in_view(widget):
    return widget.isVisible() and widget.visibleRegion().boundingRect() == widget.rect()


def test_a_need_of_the_rig_opens_its_field(operator, campaign):
    window = operator.open(campaign)
    window.activateWindow()
    operator.until(window.isActiveWindow)

    def meet(need):
        window.context.needed.emit(need, [])
        field = window.focusWidget()
        operator.until(lambda: in_view(field))
        return field.accessibleName()

    assert meet(*worded("it needs [tank] depth_m.").needs) == "Water depth (m)"
    page = window.pages.open("Rig")
    assert meet(*worded("The rig needs y_m for owc3.").needs) == "Position y (m)"
    assert page.channels.heading.text() == "owc3"
    assert meet(source_need("uneven waves across the tank")) == "Wave uniformity"
    assert meet(source_need("force accuracy (fx)")) == "Accuracy"
    assert page.settings.heading.text() == "Tolerances: force"
    meet(worded("the rig has no [[take_off]].").needs[0])
    assert page.settings.heading.text().startswith("Take-off")

    entries = [action.text() for menu in window.menus.values() for action in menu.actions()]
    wanted = {each.entry for each in vars(needs).values() if isinstance(each, Need)}
    assert wanted - {""} <= set(entries)


def test_a_shared_sensor_is_marked_and_can_still_be_saved(operator, campaign):
    window = operator.open(campaign)
    page = window.pages.open("Rig")
    page.editing.change(lambda: page.editing.draft.add("chamber", "owc", pressure=["p2"]))
    assert "chambers 'owc' and 'owc1' share 'p2'" in page.message.text()
    assert "⚠ p2" in [row[0] for row in page.channels.table.rows()]
    page.message.needs.buttons[0].click()
    assert page.settings.heading.text() == "Chamber: owc1"
    offered = page.settings.open(Place("chamber", 1)).entries["pressure"].list
    assert [offered.itemText(n) for n in range(offered.count())] == ["p1", "p2", "p3", "p1; p2; p3"]
    page.save.click()
    assert len(campaign.rig().chambers) == 2
    setup = Setup(campaign.rig(), Scaling(campaign.rig(), (), None, True), 200.0)
    assert any("share 'p2'" in text for text in omissions(setup))
    operator.until(lambda: not window.context.tasks.busy)


def operator_run(operator, window, campaign):
    campaign.plan_path.write_text("height [m],period [s],length [s],repeats\n0.06,1.8,30,1\n")
    ((_, path),) = simulate_plan(campaign)
    operator.until(lambda: not window.context.tasks.busy)
    return path


def shown_texts(root):
    """Yield all that the visible widgets say, with their tool tips."""
    for widget in root.findChildren(QWidget):
        if not widget.isVisible():
            continue
        yield widget.toolTip()
        if isinstance(widget, QLabel | QAbstractButton | QLineEdit):
            yield widget.text()
        elif isinstance(widget, QAbstractItemView) and (model := widget.model()):
            for row in range(min(model.rowCount(), 40)):
                yield from (str(model.index(row, n).data()) for n in range(12))


def every_view(operator, window, tabs):
    for index in range(tabs.count()):
        if tabs.tabText(index) == "As a file":
            continue
        tabs.setCurrentIndex(index)
        operator.qtbot.wait(1)
        operator.until(lambda: not window.context.tasks.busy)
        yield from shown_texts(window)
        for inner in tabs.widget(index).findChildren(QTabWidget)[:1]:
            yield from every_view(operator, window, inner)


def test_a_saved_run_is_corrected_from_its_warning_and_no_page_shows_a_key(operator, campaign):
    lacking = {"model.width_m": None, "model.scale": None, "tolerances.clock": None}
    lacking["tolerances.trials"] = 1000
    campaign.rig_path.write_text(with_settings(campaign.rig_text(), lacking), encoding="utf-8")
    window = operator.open(campaign)
    path = operator_run(operator, window, campaign)
    window.context.reload_runs()
    window.context.open_run(path)
    operator.settle(window)
    shown = set(every_view(operator, window, window.pages))
    assert [text for text in shown if SYNTAX.search(text)] == []
    assert any(text.startswith("u_A: from the scatter") for text in shown)
    assert "Clock tolerance…" in shown

    line = MessageLine(for_watched_run(window.context))
    operator.qtbot.addWidget(line)
    line.say(next(text for text in analyse_run(path).warnings if "width_m" in text))
    line.needs.buttons[0].click()
    dialog = window.findChild(EditRunDialog)
    dialog.activateWindow()
    assert dialog.focusWidget().accessibleName() == "Model width (m)"
    enter(operator, dialog.settings.open(Place("model")), "width_m", "0.5")
    operator.until(dialog.save.isEnabled)
    assert dialog.changes.toPlainText().startswith("Model width (m) set to 0.5")
    dialog.reason.setText("it needs [model] width_m")
    dialog.save.click()
    assert analyse_run(path).setup.rig.model.width_m == campaign.rig().model.width_m == 0.5
    window.context.edit_wanted.emit([path], None)
    history = window.findChildren(EditRunDialog)[-1].history.toPlainText()
    assert history.endswith("Model width (m) set to 0.5. Reason: it needs [model] width_m")
    operator.until(lambda: not window.context.tasks.busy)


def test_an_unfinished_run_is_rebuilt_where_its_message_leads(operator, campaign):
    window = operator.open(campaign)
    shutil.copy(ROOT / "tests/samples/run-v1.journal", campaign.runs_folder / "0001-cut.journal")
    (warning,) = (text for text in verify(campaign.folder).warnings if "not finished" in text)
    window.context.needed.emit(*worded(warning).needs, [])
    window.findChild(SafekeepingDialog).rebuild.click()
    operator.until(lambda: window.context.runs)
    assert window.context.runs[0].run.seconds > 0
