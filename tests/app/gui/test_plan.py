import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication

from app.gui.plan.controller import PlanController
from app.gui.plan.dialog import DesignDialog
from app.gui.plan.upcoming import Prompt, Upcoming
from app.workflows.live.states import State
from app.workflows.plan.file import load_plan
from app.workflows.plan.sequence import SequencePhase
from app.workflows.runs.rejecting import reject_run
from config.errors import InputError
from daq.sources.simulated.controls import InjectFault

PLAN = """name,H,T,model,orifice_area_m2,repeats
empty,0.06,1.8,no,,1
<b>narrow,0.06,1.8,yes,0.0007,1
"""


class Planned:
    """A window on a plan."""

    def __init__(self, operator, campaign, text, paced=False):
        if text:
            campaign.plan_path.write_text(text, encoding="utf-8")
        self.until = operator.until
        self.window = window = operator.open(campaign, paced=paced)
        self.controller, self.panel = window.findChild(PlanController), window.findChild(Upcoming)
        self.prompt = window.findChild(Prompt)
        self.until(lambda: self.controller.counted)

    def press(self, key):
        actions = self.window.menus["Run"].actions()
        next(action for action in actions if action.shortcut().toString() == key).trigger()

    def finish(self, runs):
        context, sequence = self.window.context, self.controller.sequence
        self.until(lambda: len(context.runs) == runs and sequence.phase is SequencePhase.IDLE)
        # In the other order, the final findings could be those of the run before.
        self.until(lambda: context.findings.monitor is self.window.station.run)
        self.until(lambda: context.findings.final and self.controller.counted)


def test_one_key_goes_through_a_small_plan(operator, campaign):
    planned = Planned(operator, campaign, PLAN)
    window, panel, prompt = planned.window, planned.panel, planned.prompt
    assert panel.title.text() == "Next: empty"
    assert window.controls.request().condition.wave == "regular:H=0.06,T=1.8"
    assert not window.controls.with_model.isChecked()

    for runs, change in ((1, "model out"), (2, "model in; the orifice area of owc = 0.0007")):
        planned.press("F8")
        assert change in prompt.message.text()
        assert window.station.state is State.READY
        planned.press("F8")
        planned.finish(runs)
    assert panel.title.text() == "Plan done"
    assert not panel.miss.isVisible()
    first, second = (entry.run.header for entry in window.context.runs)
    assert first.started < second.zero.taken
    assert second.zero.motion_m <= 0.0005
    assert window.context.findings.result.setup.rig.chambers[0].orifice_area_m2 == 0.0007

    assert panel.add.text() == "Add 2 repeats of <b>narrow"
    panel.add.click()
    assert [row.repeats for row in load_plan(campaign).rows] == [1, 1, 2]
    assert not panel.add.isVisible()
    planned.press("F8")
    planned.finish(3)
    # Record, with the fields as they were filled in, makes the same run.
    window.controls.start()
    planned.finish(4)
    assert panel.title.text() == "Plan done"
    assert len(window.context.findings.assessment.runs) == 3

    reject_run(campaign.run_paths()[2], "Spray on the probe")
    window.context.reload_choices()
    operator.until(lambda: panel.title.text() == "Next: <b>narrow")


def test_a_missed_target_is_flagged(operator, campaign):
    planned = Planned(operator, campaign, "H,T\n0.06,1.8\n")
    planned.window.station.simulate(InjectFault("wp_incident", "disagreement"))
    planned.press("F8")
    planned.finish(1)
    assert planned.panel.miss.isVisible()
    assert "% below 0.06 m" in planned.window.context.banner.message.text()
    table = planned.window.runs.open().table
    operator.until(lambda: "missed target" in table.rows[0].line.flags)
    assert "H -" in " ".join(table.rows[0].cells)


def test_the_wait_ends_with_stop_a_changed_plan_or_the_operators_word(operator, campaign):
    planned = Planned(operator, campaign, "H,T,length\n0.06,1.8,1\n", paced=True)
    sequence = planned.controller.sequence
    planned.press("F8")
    assert (sequence.phase, planned.prompt.isVisible()) == (SequencePhase.SETTLING, True)
    planned.press("F6")
    assert (sequence.phase, planned.prompt.isVisible()) == (SequencePhase.IDLE, False)
    planned.press("F8")
    campaign.plan_path.write_text("H,T,length,calibration.probe_valid_days\n0.04,1.5,1,1e-9\n")
    operator.until(lambda: sequence.phase is SequencePhase.IDLE)
    assert planned.window.controls.request().condition.wave == "regular:H=0.04,T=1.5"
    for _ in ("start", "set up", "do not wait"):
        planned.press("F8")
    operator.until(lambda: "Expired calibration" in planned.prompt.message.text())
    assert campaign.run_paths() == []
    planned.press("F8")
    operator.until(campaign.run_paths)


def test_the_sheet_is_edited_here_and_elsewhere(operator, campaign, qtbot):
    planned = Planned(operator, campaign, "", paced=True)
    editor = planned.window.pages.open("Plan")
    cells = editor.grid.cells
    assert editor.empty.isVisible()
    editor.add_row.click()
    editor.add_row.click()
    cells.setData(cells.cell(1, 3), "slow")
    assert "row 3, column D (period [s]): 'slow'" in editor.remarks.text()
    with pytest.raises(InputError, match="row 3"):
        planned.controller.advance()
    editor.undo.click()
    editor.heading.setEditText("ballast")
    editor.add_column.click()
    editor.grid.setCurrentIndex(cells.cell(0, 8))
    QGuiApplication.clipboard().setText("light\r\nheavy\r\n")
    qtbot.keyClick(editor.grid, Qt.Key.Key_V, Qt.KeyboardModifier.ControlModifier)
    editor.down.click()
    assert [row.factors["ballast"] for row in load_plan(campaign).rows] == ["heavy", "light"]
    editor.run_next.click()
    assert planned.controller.planner.next.row.factors == {"ballast": "light"}

    editor.grid.edit(typed := cells.cell(1, 2))
    editor.grid.indexWidget(typed).setText("0.033")
    planned.window.context.runs_changed.emit()
    qtbot.keyClick(editor.grid.indexWidget(typed), Qt.Key.Key_Return)
    operator.until(lambda: load_plan(campaign).rows[1].wave.systems[0].height_m == 0.033)

    theirs = b"H;T;Crew\r\n0,05;2,5;Ren\xe9\r\n"
    campaign.plan_path.write_bytes(theirs)
    with qtbot.captureExceptions() as raised:
        cells.setData(cells.cell(0, 3), "2")
    assert "changed in another program" in str(raised[0][1])
    assert campaign.plan_path.read_bytes() == theirs
    assert cells.sheet.rows == (("0,05", "2,5", "René"),)


def test_the_dialog_writes_what_the_command_would(operator, campaign, tankdaq):
    planned = Planned(operator, campaign, "", paced=True)
    planned.window.pages.open("Plan").generate.click()
    dialog = planned.window.findChild(DesignDialog)
    operator.until(lambda: "heights and periods" in dialog.status.text())
    dialog.wave.setCurrentText("ITTC table 2: 5 seas")
    dialog.factors[0].name.setEditText("gap")
    dialog.factors[0].levels.setText("1, 2")
    dialog.factors[0].held.setChecked(True)
    dialog.seed.setValue(9)
    operator.until(dialog.add.isEnabled)
    assert dialog.status.text().startswith("10 conditions, 30 runs. Tank time about")
    assert "Highest waves would break" in dialog.warnings.toPlainText()
    dialog.add.click()
    written = load_plan(campaign)
    options = ("--preset", "ittc-irregular", "--factor", "gap=1,2", "--block", "gap", "--seed", 9)
    assert tankdaq("plan", campaign.folder, *options, "--replace").status == 0
    assert load_plan(campaign) == written


def test_rejecting_a_planned_run_leaves_the_wave_that_was_typed(operator, campaign):
    planned = Planned(operator, campaign, "H,T,repeats,length\n0.06,1.8,1,5\n0.04,1.5,1,5\n")
    window, fields = planned.window, planned.window.controls.wave
    planned.press("F8")
    planned.finish(1)
    operator.until(lambda: str(fields.wave()) == "regular:H=0.04,T=1.5")
    fields.first.fields["height_m"].setText("75")
    reject_run(campaign.run_paths()[0], "Spray")
    window.context.reload_choices()
    operator.until(lambda: planned.controller.planner.next.row.wave.systems[0].height_m == 0.06)
    assert str(fields.wave()) == "regular:H=0.075,T=1.5"
    planned.press("F8")
    assert str(fields.wave()) == "regular:H=0.06,T=1.8"
