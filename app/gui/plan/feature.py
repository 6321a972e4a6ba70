"""Adds the Plan page, the next run's panel and its key."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from app.gui.kit.tabs import LazyTabs
from app.gui.plan.desk import Desk
from app.gui.plan.upcoming import Prompt, Upcoming
from app.gui.run.figures import OPENING
from app.gui.window import Window
from app.workflows.plan.sequence import PREPARING


def install(window: Window) -> None:
    desk, run_page = Desk(window.context, window.controls), window.run_page

    def editor() -> QWidget:
        from app.gui.plan.editor import PlanEditor

        return PlanEditor(desk)

    def log() -> QWidget:
        from app.gui.plan.log import RunLog

        return RunLog(window.context)

    def page() -> QWidget:
        tabs = LazyTabs()
        tabs.add("Conditions", editor, 0)
        tabs.add("Run log", log, 10)
        return tabs

    def advance() -> None:
        if desk.planner.next:
            window.pages.open("Run")
        desk.advance()

    def advise() -> None:
        planned = "" if desk.sequence.phase in PREPARING else "Press F8 for the next planned run."
        run_page.figures.opening = planned if desk.planner.next else OPENING

    desk.stepped.connect(advise)
    window.pages.add("Plan", page, 30)
    window.notices.addWidget(Prompt(desk))
    upcoming = Upcoming(desk, lambda: window.pages.open("Plan"))
    dock = run_page.add_dock("Plan", upcoming, Qt.DockWidgetArea.LeftDockWidgetArea)
    run_page.splitDockWidget(dock, run_page.docks["Runs"], Qt.Orientation.Vertical)
    for action in window.menus["Run"].actions():
        if action.shortcut().toString() == "F6":
            action.triggered.connect(desk.cancel)
    # A key that is held down must not answer the questions that follow.
    window.add_action("Run", "Next planned run", advance, "F8").setAutoRepeat(False)
