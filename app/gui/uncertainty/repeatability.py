"""The repeats of a condition: their waves, their means, and the Type A that follows."""

from collections.abc import Sequence

from PySide6.QtWidgets import QHBoxLayout, QWidget

from app.gui.kit.chart_plot import ChartGroup, ChartPlot
from app.gui.kit.context import follow
from app.gui.kit.widgets import TextTable, panels
from app.gui.uncertainty.page import UncertaintyPage
from app.presentation.analysis.kinds import charts_of
from app.presentation.budget import SCATTER_HEADINGS, TARGET_HEADINGS, scatter_rows, target_rows
from app.presentation.chart import Chart
from app.presentation.repeats import means_chart, rolling_chart

_NO_MEANS = "Each run's mean appears here."
_NO_TYPE_A = "Type A uncertainty settles here, wave by wave."
_OF_PARTS = "Different runs gave its parts: see the power and the wave power."


class RepeatabilityView(QWidget):
    def __init__(self, page: UncertaintyPage) -> None:
        super().__init__()
        self._page = page
        self.overlays = ChartGroup()
        self.means, self.rolling = ChartPlot(_NO_MEANS), ChartPlot(_NO_TYPE_A)
        self.parts = TextTable(SCATTER_HEADINGS, "The parts of Type A are listed here.")
        self.targets = TextTable(TARGET_HEADINGS, "The rig's targets are checked here.")
        self.targets.cellClicked.connect(self._pick_target)
        box = panels([self.overlays, self.means], [self.targets, self.parts, self.rolling])
        self._top = box.findChildren(QHBoxLayout)[0]
        self.setLayout(box)
        follow(self, self._draw, page.changed)

    def _pick_target(self, place: int) -> None:
        if assessment := self._page.assessment:
            self._page.pick(assessment.verdict.goals[place].key)

    def _draw(self) -> None:
        assessment, key = self._page.assessment, self._page.key
        self.targets.set_rows(target_rows(assessment) if assessment else [])
        self.parts.set_rows(scatter_rows(assessment, key) if assessment and key else [])
        overlays: Sequence[Chart] = ()
        means, rolling = Chart(note=_NO_MEANS), Chart(note=_NO_TYPE_A)
        if assessment and key:
            repeats, means = assessment.repeats_behind(key), Chart(note=_OF_PARTS)
            overlays = charts_of(repeats.runs[-1].kind).overlays(repeats, key)
            if (scatter := assessment.scatter(key)) and key in repeats.values:
                means = means_chart(repeats, key, scatter.used.u95 if scatter.used else 0.0)
                rolling = rolling_chart(repeats, key)
        self.overlays.show_charts(overlays)
        self.overlays.setVisible(bool(overlays))
        self._top.setStretch(0, len(overlays))  # every chart of the row is as wide as the others
        self.means.show_chart(means)
        self.rolling.show_chart(rolling)
