"""The main window: which pages, views and menu entries it has.

A page's module is imported, and the page built, only when it is first shown. That keeps start-up
short, and is why the imports stand inside the functions.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu, QWidget

from app.gui.alarms.bar import AlarmBar, WaitingBar
from app.gui.alarms.notes import NoteBar
from app.gui.campaign.menu import add_campaign_page
from app.gui.help.menu import add_help
from app.gui.kit.widgets import button
from app.gui.layouts.keeper import LayoutKeeper
from app.gui.needs import meet_need
from app.gui.opening import Opener
from app.gui.plan.controller import PlanController
from app.gui.plan.upcoming import Prompt, Upcoming
from app.gui.run.results import ResultsView
from app.gui.runs.hub import RunsHub
from app.gui.shell import Shell
from app.gui.starting.menu import add_campaign_actions, add_shortcut_action
from app.gui.uncertainty.page import UncertaintyPage
from app.workflows.live.advice import OPENING
from app.workflows.plan.sequence import PREPARING
from daq.recorder.messages import Started


class Window(Shell):
    def _add_pages(self) -> None:
        """Add the pages and menu entries. They appear in the order of these calls."""
        self.runs = RunsHub(self)
        self._add_files()
        self._add_amending()
        self.layouts = LayoutKeeper(self)  # its views are always offered, so they come first
        self._add_overview()
        self._add_analysis_views()
        self._add_calibration()
        self._add_alarms()
        self._add_simulator_menu()
        self._add_uncertainty()
        self._add_plan()
        add_campaign_page(self)
        self._add_design()
        self._add_pretest_and_rig()
        add_help(self)
        self.layouts.restore()

    def _add_files(self) -> None:
        def safekeeping() -> None:
            from app.gui.safekeeping import SafekeepingDialog

            SafekeepingDialog(self.context, self).show()

        add_campaign_actions(self)
        opener = Opener(self, self.runs)
        self.add_action("File", "Open run…", opener.browse, "Ctrl+O")
        self.menus["File"].addSeparator()
        self.add_action("File", "Import…", opener.browse_for_import, "Ctrl+I")
        self.add_action("File", "Attach file to run…", opener.browse_to_attach)
        self.add_action("File", "Export run…", self.runs.export, "Ctrl+E")
        self.add_action("File", "Backup and checks…", safekeeping)
        add_shortcut_action(self)

    def _add_amending(self) -> None:
        def edit(paths: Sequence[Path], settings: dict[str, Any] | None) -> None:
            from app.gui.amending.dialog import edit_runs

            edit_runs(self.context, paths, settings, self)

        self.context.edit_wanted.connect(edit)
        self.context.needed.connect(lambda need, paths: meet_need(self, need, paths))
        self.add_action("Run", "Edit run…", self.runs.edit, "Ctrl+R")

    def _add_overview(self) -> None:
        page, context = self.run_page, self.context
        strips = page.strips.lanes

        def make() -> QWidget:
            from app.gui.overview.view import OverviewView

            view = OverviewView(context)
            view.lanes.pick_out(strips.picked_name)
            view.lanes.picked.connect(strips.pick_out)
            strips.picked.connect(view.lanes.pick_out)
            return view

        def switch(old: str, new: str) -> None:
            if page.views.tabText(page.views.currentIndex()) == old:
                page.views.open(new)

        def reported(message: object) -> None:
            if isinstance(message, Started):
                switch("Overview", "Signals")

        page.views.add("Overview", make)
        # A replay opens in the Overview, and live signals open in the strip charts.
        context.replay_opened.connect(lambda: switch("Signals", "Overview"))
        context.replay_left.connect(lambda: switch("Overview", "Signals"))
        context.reported.connect(reported)
        page.channels.clicked.connect(strips.toggle_pick)
        strips.picked.connect(page.channels.mark)

    def _add_analysis_views(self) -> None:
        def analysis() -> QWidget:
            from app.gui.run.analysis import AnalysisView

            return AnalysisView(self.context)

        def direction() -> QWidget:
            from app.gui.direction.view import DirectionView

            return DirectionView(self.context)

        def spacing() -> None:
            from app.gui.spacing import SpacingHelper

            SpacingHelper(self.context, self).show()

        self.run_page.views.add("Results", lambda: ResultsView(self.context))
        self.run_page.views.add("Analysis", analysis)
        self.run_page.views.add("Direction", direction)
        self.add_action("Tools", "Probe spacing…", spacing)

    def _add_calibration(self) -> None:
        def make() -> QWidget:
            from app.gui.calibration.page import CalibratePage

            page = CalibratePage(self.context)
            page.calibrating.connect(self.controls.set_calibrating)
            return page

        def show() -> None:
            self.pages.open("Calibrate")

        self.pages.add("Calibrate", make)
        self.add_action("Run", "Calibrate", show, "F7")
        self.controls.buttons.addWidget(button("Calibrate", show, "large", "Calibrate (F7)."))

    def _add_alarms(self) -> None:
        alarms, notes = AlarmBar(self.context), NoteBar(self.context)
        for band in (notes, WaitingBar(self.context), alarms):
            self.notices.add(band)
        self.add_action("Run", "Write a note", notes.open, "F2")
        self.add_action("Run", "Acknowledge alarms", alarms.acknowledge, "F3")

    def _add_simulator_menu(self) -> None:
        def fill() -> None:
            from app.gui.alarms.faults import fill_simulator_menu

            fill_simulator_menu(menu, self.context)

        def offer() -> None:
            menu.menuAction().setVisible(self.station.rig.acquisition.backend == "simulated")

        menu = QMenu("&Simulator", self)
        menu.setObjectName("simulator")
        self.menuBar().addMenu(menu)
        menu.aboutToShow.connect(fill)
        self.context.ticked.connect(offer)
        offer()

    def _add_uncertainty(self) -> None:
        def repeatability() -> QWidget:
            from app.gui.uncertainty.repeatability import RepeatabilityView

            return RepeatabilityView(page)

        def budget() -> QWidget:
            from app.gui.uncertainty.budget import BudgetView

            return BudgetView(page)

        def sources() -> QWidget:
            from app.gui.uncertainty.sources import SourcesView

            return SourcesView(page)

        def checks() -> QWidget:
            from app.gui.quality.waves import ChecksView

            return ChecksView(page)

        def orifice() -> QWidget:
            from app.gui.orifice import OrificeView

            return OrificeView(self.context)

        def delay() -> QWidget:
            from app.gui.uncertainty.delay import DelayView

            return DelayView(self.context)

        page = UncertaintyPage(self.context, self)
        page.hide()
        page.tabs.add("Repeatability", repeatability)
        page.tabs.add("Budget", budget)
        page.tabs.add("Sources", sources)
        page.tabs.add("Data checks", checks)
        page.tabs.add("Orifice in situ", orifice)
        page.tabs.add("Sensor delay", delay)
        self.pages.add("Uncertainty", lambda: page)

    def _add_plan(self) -> None:
        controller, run_page = PlanController(self.context, self.controls), self.run_page

        def editor() -> QWidget:
            from app.gui.plan.editor import PlanEditor

            return PlanEditor(controller)

        def advance() -> None:
            if controller.planner.next:
                self.pages.open("Run")
            controller.advance()

        def advise() -> None:
            preparing = controller.sequence.phase in PREPARING
            planned = "" if preparing else "Press F8 for the next planned run."
            self.context.opening = planned if controller.planner.next else OPENING

        controller.stepped.connect(advise)
        self.pages.add("Plan", editor)
        self.notices.add(Prompt(controller))
        upcoming = Upcoming(controller, lambda: self.pages.open("Plan"))
        dock = run_page.add_dock("Plan", upcoming, Qt.DockWidgetArea.LeftDockWidgetArea)
        dock.hide()
        upcoming.wanted.connect(dock.setVisible)
        for action in self.menus["Run"].actions():
            if action.shortcut().toString() == "F6":
                action.triggered.connect(controller.cancel)
        # A key that is held down must not answer the questions that follow.
        self.add_action("Run", "Next planned run", advance, "F8").setAutoRepeat(False)

    def _add_design(self) -> None:
        def page() -> QWidget:
            from app.gui.design.page import design_page

            return design_page(self.context)

        self.pages.add("Design", page)

    def _add_pretest_and_rig(self) -> None:
        def pretest() -> QWidget:
            from app.gui.pretest.page import PretestPage

            return PretestPage(self.context)

        def rig() -> QWidget:
            from app.gui.rig.page import RigPage

            page = RigPage(self.context)
            self.losses.append(page.unsaved)
            return page

        self.pages.add("Pre-test budget", pretest)
        self.pages.add("Rig", rig)
