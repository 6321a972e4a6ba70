"""The Direction view: the watched sea's polar plot and wave systems, and the array."""

from PySide6.QtWidgets import QComboBox, QWidget

from app.gui.direction.polar import PolarPlot
from app.gui.kit.chart_plot import ChartGroup
from app.gui.kit.context import Context, follow
from app.gui.kit.needs import MessageLine, for_watched_run
from app.gui.kit.tabs import foot_tabs
from app.gui.kit.theme import themes
from app.gui.kit.widgets import STRETCH, TextTable, column, label, row, say
from app.presentation.chart import Table
from app.presentation.direction import (
    METHODS,
    array_charts,
    layout_text,
    regular_table,
    systems_table,
    systems_text,
    without_intervals,
)
from app.presentation.wording import in_window_words
from app.presentation.wording.needs import field_need
from config.rig import Rig
from processing.analysis.direction.probes import array_layout
from processing.analysis.direction.result import Directions, Method
from processing.results.catalogue import DIRECTION
from processing.results.quantity import Quantity
from processing.uncertainty.direction import (
    directions_of,
)

_NO_ARRAY = (
    "To find directions, name three or more wave probes, each with its position and not all in "
    "line, as the direction array. Five to seven are better."
)
_NO_SEA = "Record or replay a run with waves to see their directions."
_CONVENTION = "Directions are those that waves travel toward, anticlockwise from +x."
_INTERVAL = " ± is U95, without the method's own bias."


class DirectionView(QWidget):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self._drawn: tuple[object, ...] = ()
        self.method = QComboBox()
        self.method.setAccessibleName("Method")
        self.method.addItem("Best suited", None)
        for method, name in METHODS.items():
            self.method.addItem(name, method)
        self.method.currentIndexChanged.connect(self._refresh)
        self.warnings = MessageLine(for_watched_run(context), "warning")
        self.polar, self.table = PolarPlot(), TextTable(())
        self.summary, self.footnote = label(wrap=True), label(role="muted", wrap=True)
        self.array, self.suits = ChartGroup(), label(wrap=True)

        figures = column(row(label("Method"), self.method, STRETCH), self.summary, margin=4)
        figures.addWidget(self.table, 1)
        figures.addWidget(self.footnote)
        spectrum = row()
        spectrum.addWidget(self.polar, 4)
        self._side = QWidget()
        self._side.setLayout(figures)
        spectrum.addWidget(self._side, 5)
        array = column(self.suits, margin=4)
        array.addWidget(self.array, 1)
        self.tabs = foot_tabs({"Spectrum": spectrum, "Array": array})
        box = column(self.warnings, margin=4)
        box.addWidget(self.tabs, 1)
        self.setLayout(box)
        follow(self, self._refresh, context.findings_changed, context.rig_changed, themes().changed)

    def _refresh(self) -> None:
        findings = self._context.findings
        result = findings.result
        rig = result.setup.rig if result else self._context.station.rig
        directions = directions_of(result)
        # A sea's result changes far less often than the findings are sent.
        chosen = self.method.currentIndex()
        # The first findings after this view is opened may lack the directions' intervals.
        assessed = bool(findings.own and findings.own.directions)
        theme = themes().current
        state = (directions, rig, findings.notice, findings.final, assessed, chosen, theme)
        if self._drawn and all(old is new for old, new in zip(self._drawn, state, strict=True)):
            return
        self._drawn = state
        layout = directions.layout if directions else array_layout(rig)
        self.array.show_charts(
            array_charts(layout, directions.wavelength_m if directions else None)
        )
        say(self.suits, in_window_words(layout_text(layout)) if layout else "")
        notes = directions.warnings if directions else ()
        if layout and layout.fault and not directions:
            notes = (f"No directions: {layout.fault}.",)
        self.warnings.say("\n".join(notes))
        self._side.setVisible(bool(rig.analysis.array) and directions is not None)
        self.method.setEnabled(directions is not None and directions.regular_deg is None)
        if not rig.analysis.array:
            self._show_nothing(_NO_ARRAY)
            self.warnings.say("There is no array.", needs=[field_need("analysis", "array")])
        elif directions is None:
            self._show_nothing((not result and findings.notice) or _NO_SEA)
        elif directions.regular_deg is not None:
            self._show_regular(directions.regular_deg)
        elif (method := self.method.currentData() or directions.method) is None:
            self._show_nothing("No directions." if findings.final else "No directions yet.")
        elif method in directions.skipped:
            self._show_nothing(f"No {METHODS[method]}: {directions.skipped[method]}.")
            self.warnings.say("\n".join([*notes, f"It is skipped: {directions.skipped[method]}."]))
        else:
            self._show(directions, method, rig)

    def _show_nothing(self, why: str) -> None:
        self.polar.wipe(in_window_words(why))
        self.table.show_table(Table("", (), ()))
        self.summary.clear()
        self.footnote.clear()

    def _show_regular(self, direction_deg: float) -> None:
        own = self._context.findings.own
        assessed = own.quantities.get(DIRECTION) if own else None
        self.polar.draw_regular(direction_deg)
        self.table.show_table(regular_table(assessed or Quantity(direction_deg)))
        self.summary.setText("Regular waves have one direction, from the phase-difference fit.")
        self.footnote.setText(_CONVENTION + _INTERVAL)

    def _show(self, directions: Directions, method: Method, rig: Rig) -> None:
        estimate, own = directions.estimates[method], self._context.findings.own
        assessed = own.quantities if own and own.directions and method == directions.method else {}
        found = assessed or without_intervals(estimate)
        assert directions.layout
        self.polar.draw(estimate)
        self.table.show_table(
            systems_table(found, len(estimate.systems), directions.layout, rig, together=False)
        )
        self.summary.setText(f"{METHODS[method]}: {systems_text(found, estimate)}")
        self.footnote.setText(_CONVENTION + (_INTERVAL if assessed else ""))
