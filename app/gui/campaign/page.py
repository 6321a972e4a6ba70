"""The Campaign page. While it is visible, its results are updated after each run."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtGui import QShortcut
from PySide6.QtWidgets import QListWidget, QStackedWidget, QTabWidget, QWidget

from app.gui.campaign.panels import (
    Boxes,
    Chooser,
    Conditions,
    CurvesPanel,
    DriftPanel,
    Fitting,
    Matrix,
    Panel,
)
from app.gui.kit.context import Context, follow, kept_fresh
from app.gui.kit.needs import MessageLine, for_rig
from app.gui.kit.tasks import Task
from app.gui.kit.widgets import STRETCH, button, column, label, row, tip
from app.presentation.analysis.kinds import charts_of
from app.presentation.campaign.fitting import RegressionTerms
from app.presentation.campaign.view import CampaignView, not_plotted, scale_statement
from app.presentation.chart import ChartPoint
from app.presentation.wording import in_window_words
from app.workflows.campaign.gathering import gather
from app.workflows.campaign.results import CampaignResults
from config.errors import TankdaqError
from config.text import counted
from processing.analysis.kinds import KINDS

_SCALES = ("Model scale", "Full scale")
_WORKING = "Analysing the runs…"
_EMPTY = "No results yet. Record or import a run, and it appears here."
_HINT = "Click a point to list its runs, and a run to open it."


class CampaignPage(QWidget):
    def __init__(self, context: Context, write_report: Callable[[], object]) -> None:
        super().__init__()
        self._context = context
        self._task: Task | None = None
        self._refresh_pending = False
        self._run_names: tuple[str, ...] = ()
        self.results: CampaignResults | None = None
        self.kind, self.result, self.scale = map(Chooser, ("Kind of wave", "Result", "Scale"))
        for box in (self.kind, self.result, self.scale):
            box.activated.connect(self._chosen)
        self.simulated = label("SIMULATED", "badge")
        self.simulated.hide()
        self.status, self.skipped = label("", "muted", wrap=True), label("", "warning", wrap=True)
        self.skipped.hide()
        self.unscaled = MessageLine(for_rig(context))
        self.fitting = Fitting()
        self.panels: dict[str, Panel] = {
            "Curves": CurvesPanel(),
            "Matrix": Matrix(),
            "Uncertainties": Boxes(),
            "Run order": DriftPanel(),
            "Regression": self.fitting,
            "Table": Conditions(),
        }
        self.tabs = QTabWidget()
        for title, panel in self.panels.items():
            self.tabs.addTab(panel, title)
            panel.picked.connect(self._list_runs)
            panel.changed.connect(self._display)
        self.tabs.currentChanged.connect(self._display)
        self.chosen = label(_HINT, wrap=True)
        self.runs = QListWidget()
        self.runs.setToolTip(tip("Click a run to replay it."))
        self.runs.itemClicked.connect(lambda item: self._open(self.runs.row(item)))
        enter = QShortcut(Qt.Key.Key_Return, self.runs)
        enter.setContext(Qt.ShortcutContext.WidgetShortcut)
        enter.activated.connect(lambda: self._open(self.runs.currentRow()))
        side = QWidget()
        side.setFixedWidth(230)
        side.setLayout(column(self.chosen, self.runs))
        self.empty = label(_WORKING, "muted", wrap=True)
        self.empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        filled = QWidget()
        filled.setLayout(row(self.tabs, side))
        self._stack = QStackedWidget()
        self._stack.addWidget(self.empty)
        self._stack.addWidget(filled)
        refresh = button("Refresh", self.refresh, hint="Take up runs that were changed elsewhere.")
        report = button("Write report…", write_report, hint="Add your own text, and write it.")
        layout = column(
            row(self.kind, self.result, self.scale, self.simulated, STRETCH, refresh, report),
            self.skipped,
            margin=8,
        )
        layout.addWidget(self._stack, 1)
        layout.addWidget(self.status)
        layout.addWidget(self.unscaled)
        self.setLayout(layout)
        self._display()
        follow(
            self,
            self.refresh,
            context.runs_changed,
            context.calibrations_changed,
            context.rig_changed,
        )

    @property
    def full_scale(self) -> bool:
        return self.scale.currentIndex() == 1

    @property
    def formula(self) -> RegressionTerms:
        """The terms chosen for the regression of power in irregular seas."""
        if self.results is None:
            return RegressionTerms()
        kind = next(kind for kind in KINDS if charts_of(kind).regression)
        formula = self.fitting.formula(CampaignView(self.results, kind, False))
        return replace(formula, parameters=formula.parameters or None)

    def refresh(self) -> None:
        """Analyse the campaign in the background. If that is going on, repeat it afterwards."""
        if self.results and self._outdated(self.results):
            self.results = None
            self.empty.setText(_WORKING)
            self._chosen()
        self._refresh_pending = self._task is not None and not self._task.cancelled
        if not self._refresh_pending:
            campaign = self._context.campaign
            self._task = self._context.tasks.start(
                "Analysing the campaign",
                lambda progress: gather(campaign, progress),
                self._gathered,
                self._failed,
            )

    def _outdated(self, results: CampaignResults) -> bool:
        """Return whether a run behind the results has since been edited, rejected or restored."""
        now = {entry.path: entry.choices for entry in self._context.runs}
        return any(now.get(entry.path, entry.choices) != entry.choices for entry in results.entries)

    def _gathered(self, results: CampaignResults) -> None:
        if self._refresh_pending and self._outdated(results):
            self._task = None
            self.refresh()
            return
        self.results, self._task = results, None
        self.empty.setText(_EMPTY)
        names = [each.name for each in results.skipped]
        more = f" and {len(names) - 4} more" if len(names) > 4 else ""
        self._warn(
            f"Skipped: {', '.join(names[:4])}{more}. Point here for the reasons." if names else ""
        )
        reasons = (f"{each.name}: {in_window_words(each.reason)}" for each in results.skipped)
        self.skipped.setToolTip(tip("\n".join(reasons)))
        self._display()
        if self._refresh_pending:
            self.refresh()

    def _failed(self, text: str) -> None:
        self._task = None
        self.empty.setText("")
        self._warn(f"The results could not be brought up to date. {in_window_words(text)}")
        if self._refresh_pending:
            self.refresh()

    def _warn(self, text: str) -> None:
        self.skipped.setText(text)
        self.skipped.setToolTip("")
        self.skipped.setVisible(bool(text))

    def _chosen(self) -> None:
        self._list_runs(ChartPoint(0, 0, (), _HINT))
        self._display()

    def _display(self) -> None:
        results = self.results
        filled = bool(results and results.conditions)
        self._stack.setCurrentIndex(filled)
        for box in (self.kind, self.result, self.scale):
            box.setVisible(filled)
        self.status.setVisible(filled)
        self.unscaled.say("")
        self.simulated.setVisible(bool(results and filled and results.simulated))
        if not (results and filled):
            return
        scaled = results.for_full_scale()
        self.scale.offer(_SCALES[: 1 + scaled.scalable])
        shown = scaled if self.full_scale else results
        kinds = [kind for kind in KINDS if any(c.kind == kind for c in shown.conditions)]
        kind = kinds[self.kind.offer([KINDS[kind].heading for kind in kinds])]
        view = CampaignView(shown, kind, self.full_scale)
        key = view.keys[self.result.offer([view.name(key) for key in view.keys])]
        unplotted = ""
        for index, panel in enumerate(self.panels.values()):
            if index == self.tabs.currentIndex() or kept_fresh(panel):
                panel.display(view, key)
            if index == self.tabs.currentIndex():
                unplotted = not_plotted(view, panel.axes)
        runs = counted(sum(len(condition.runs) for condition in view.everything), "run")
        count = f"{counted(len(view.everything), 'condition')}, {runs}."
        told = count, unplotted, scale_statement(shown, view.full)
        self.status.setText(" ".join(filter(None, told)))
        if not scaled.scalable:
            self.unscaled.say(f"There is no full scale yet. {results.scale_lack}", "muted")
        elif view.full and not results.scalable:
            self.unscaled.say(f"Not all runs are shown. {results.scale_lack}", "warning")

    def _list_runs(self, point: ChartPoint) -> None:
        """List the runs behind a chart's point. If there is only one, open it at once."""
        conditions = self.results.conditions if self.results else ()
        empty = {run for c in conditions if not c.tested.with_model for run in c.runs}
        self._run_names = point.runs
        self.chosen.setText(point.text.replace("; ", "\n").replace(": ", "\n"))
        self.runs.clear()
        self.runs.addItems([f"{name} (no model)" if name in empty else name for name in point.runs])
        if len(point.runs) == 1:
            self._open(0)

    def _open(self, place: int) -> None:
        if place < 0:
            return
        try:
            self._context.open_run(
                self._context.campaign.runs_folder / f"{self._run_names[place]}.h5"
            )
        except TankdaqError as error:
            self._context.tell(str(error), "error")
