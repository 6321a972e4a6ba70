"""The comparison of runs or conditions: their figures on the left, their curves on the right."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QShortcut
from PySide6.QtWidgets import QComboBox, QPlainTextEdit, QRadioButton, QSplitter, QWidget

from app.gui.campaign.panels import Chooser
from app.gui.kit.chart_plot import ChartPlot
from app.gui.kit.context import Context, follow
from app.gui.kit.dialogs import choose_target
from app.gui.kit.tasks import Progress, Task
from app.gui.kit.widgets import STRETCH, ElidedLabel, TextTable, button, column, label, row, tip
from app.presentation.chart import Chart, Table
from app.presentation.comparison.overlays import overlay_chart, overlays
from app.presentation.comparison.table import comparison_table, remarks, side_names, side_words
from app.workflows.runs.comparing import SideBySide, compare
from app.workflows.runs.run_list import RunEntry
from daq.formats.exporting.spreadsheet import write_csv

_MOST_NAMES_PX, _SCROLL_BAR_PX, _LEAST_CHARTS_PX = 480, 24, 360
_WORKING = "Analysing the runs…"


class _OverlayPanel(QWidget):
    """A chart, with the choice of what it shows. `usual` is the place of its first choice."""

    def __init__(self, usual: int) -> None:
        super().__init__()
        self._usual, self._chosen = usual, False
        self._compared: SideBySide | None = None
        self.what, self.plot = Chooser("Chart"), ChartPlot()
        self.note = ElidedLabel(role="muted", lines=2)
        self.what.activated.connect(self._choose)
        top = row(self.what, self.note)
        top.setStretch(1, 1)
        self.setLayout(column(top, self.plot))

    def display(self, compared: SideBySide | None) -> None:
        self._compared, chart = compared, Chart()
        offered = overlays(compared) if compared else []
        if compared:
            self.what.offer([each.name for each in offered])
            self.setVisible(len(offered) > self._usual)
        if compared and offered:
            if not self._chosen:
                self.what.setCurrentIndex(min(self._usual, len(offered) - 1))
            chart = overlay_chart(compared, offered[self.what.currentIndex()])
        self.plot.show_chart(chart)
        self.note.setText("" if chart.is_empty else chart.note)

    def _choose(self) -> None:
        self._chosen = True
        self.display(self._compared)


class ComparisonView(QWidget):
    def __init__(self, context: Context, back: Callable[[], object]) -> None:
        super().__init__()
        self._context = context
        self._paths: list[Path] = []
        self._entries: list[RunEntry] = []  # that the comparison was made from
        self._task: Task | None = None
        self._table = Table("", (), ())
        self._dragged = False  # the user has set the width of the table
        self.compared: SideBySide | None = None
        self.back = button("Back to the list", back, hint="Esc")
        QShortcut(Qt.Key.Key_Escape, self, self.back.click)
        self.by_run, self.by_condition = QRadioButton("Each run"), QRadioButton("Their conditions")
        self.by_condition.setToolTip(tip("Each run stands for the mean of all its repeats."))
        self.first = QComboBox()
        self.first.setFixedWidth(340)
        self.first.activated.connect(self._put_first)
        self.scale = Chooser("Scale")
        self.scale.offer(("Model scale", "Full scale"))
        self.scale.activated.connect(self._refresh)
        self.save = button("Save table…", self._choose_target, hint="As CSV, with its remarks.")
        self.table = TextTable(())
        self.table.setAlternatingRowColors(True)
        self.table.setHorizontalScrollMode(TextTable.ScrollMode.ScrollPerPixel)
        self.table.verticalHeader().show()  # the results' names stay in sight beside many sides
        self.table.verticalHeader().setHighlightSections(False)
        self.table.verticalHeader().setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.table.verticalHeader().setMaximumWidth(_MOST_NAMES_PX)
        self.table.horizontalHeader().setStretchLastSection(False)
        self.table.setCornerButtonEnabled(False)
        self.remarks = QPlainTextEdit(readOnly=True)
        self.remarks.setFixedHeight(6 * self.fontMetrics().lineSpacing() + 12)
        self.panels = _OverlayPanel(0), _OverlayPanel(1)
        self._halves = QSplitter(childrenCollapsible=False)
        for parts in ((self.table, self.remarks), self.panels):
            self._halves.addWidget(half := QWidget())
            half.setLayout(column(*parts))
        self._halves.splitterMoved.connect(self._keep_room)
        modes = label("Compare"), self.by_run, self.by_condition, label("against"), self.first
        box = column(row(self.back, STRETCH, *modes, STRETCH, self.scale, self.save), margin=8)
        box.addWidget(self._halves, 1)
        self.setLayout(box)
        for mode in (self.by_run, self.by_condition):
            mode.clicked.connect(self._refresh)
        follow(self, self._follow_runs, context.runs_changed)
        follow(self, self._refresh, context.calibrations_changed)

    def show_runs(self, paths: Sequence[Path], by_condition: bool) -> None:
        self._paths = list(paths)
        (self.by_condition if by_condition else self.by_run).setChecked(True)
        self._refresh()

    def save_to(self, target: Path) -> None:
        table, told = self._table, self.remarks.toPlainText().splitlines()
        headings = [" ".join(heading.split()) for heading in table.headings]
        rows = [headings, *table.rows, [], *([line] for line in told)]
        self._context.tasks.start(
            "",
            lambda _: write_csv(target, rows),
            lambda _: self._context.tell(f"Saved the comparison as {target.name}."),
        )

    def _choose_target(self) -> None:
        proposal = self._context.campaign.reports_folder / "comparison.csv"
        choose_target(self, "Save the comparison", proposal, "CSV (*.csv)", self.save_to)

    def _put_first(self, place: int) -> None:
        if self.compared:
            first = self.compared.sides[place].chosen.path
            self._paths.sort(key=lambda path: path != first)
            self._refresh()

    def _keep_room(self) -> None:
        self._dragged = True

    def _share_room(self) -> None:
        """Give the table the width that it needs, as far as that leaves room for the charts."""
        if not self._dragged:
            width = self._halves.width()
            names = min(self.table.verticalHeader().sizeHint().width(), _MOST_NAMES_PX)
            needed = self.table.horizontalHeader().length() + names + _SCROLL_BAR_PX
            table = max(width // 2, min(needed, width - _LEAST_CHARTS_PX))
            self._halves.setSizes([table, width - table])

    def _follow_runs(self) -> None:
        if self._entries != self._context.runs:
            self._refresh()

    def _refresh(self) -> None:
        """Compare again. The old figures go at once, since they may no longer hold."""
        if self._task:
            self._task.cancel()
        self._show_only(_WORKING)
        self._entries = entries = self._context.runs
        paths = list(self._paths)
        by_condition = self.by_condition.isChecked()
        full, rig = self.scale.currentIndex() == 1, self._context.station.rig

        def work(progress: Progress) -> tuple[SideBySide, Table]:
            compared = compare(entries, paths, by_condition, progress)
            compared = compared.at_full_scale(rig) if full else compared
            return compared, comparison_table(compared)

        self._task = self._context.tasks.start("Comparing", work, self._show, self._show_only, self)

    def _show_only(self, text: str) -> None:
        self.compared, self.table.empty = None, text
        self.table.show_table(Table("", (), ()))
        self.remarks.clear()
        self.first.clear()
        self.save.setEnabled(False)
        for panel in self.panels:
            panel.display(None)

    def _show(self, found: tuple[SideBySide, Table]) -> None:
        self.compared, self._table = compared, table = found
        self.table.empty = "None of these runs has a result. The reasons are below."
        self.table.show_table(Table("", table.headings[1:], [cells[1:] for cells in table.rows]))
        self.table.setVerticalHeaderLabels([cells[0] for cells in table.rows])
        self.table.resizeColumnsToContents()
        for place, cells in enumerate(table.rows):
            if name_item := self.table.verticalHeaderItem(place):
                name_item.setToolTip(tip(cells[0]))
        self._share_room()
        self.remarks.setPlainText("\n".join(remarks(compared)))
        for name, side in zip(side_names(compared), compared.sides, strict=True):
            self.first.addItem(f"{name}, {side_words(side)}")
        self.save.setEnabled(bool(table.rows))
        for panel in self.panels:
            panel.display(compared)
