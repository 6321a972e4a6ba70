"""The Campaign page's tabs. Each shows one result of one kind of wave."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QGridLayout,
    QListWidget,
    QListWidgetItem,
    QWidget,
)

from app.gui.kit.chart_plot import ChartPlot
from app.gui.kit.widgets import STRETCH, TextTable, column, label, row
from app.presentation.campaign.curves import abscissas, curve, target_misses
from app.presentation.campaign.fitting import HEADINGS, RegressionTerms, fit, parameters
from app.presentation.campaign.matrix import matrices
from app.presentation.campaign.scatter import run_order, uncertainty_boxes
from app.presentation.campaign.tables import in_order, result_table
from app.presentation.campaign.view import CampaignView
from app.presentation.chart import Chart, ChartPoint, Table
from app.presentation.wording import in_window_words
from config.errors import InputError
from processing.results.catalogue import KH, PERIOD
from processing.results.run import Key


class Chooser(QComboBox):
    """A combo box that keeps the user's choice whenever it is offered, or else shows its first."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self._wanted = ""
        self.setAccessibleName(name)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.setMaximumWidth(280)
        self.activated.connect(self._remember)

    def offer(self, names: Sequence[str]) -> int:
        """Offer these names, and return the index of the chosen one."""
        if list(names) != [self.itemText(n) for n in range(self.count())]:
            self.clear()
            self.addItems(list(names))
            self.setCurrentIndex(max(0, self.findText(self._wanted)))
        return self.currentIndex()

    def _remember(self) -> None:
        self._wanted = self.currentText()


class Panel(QWidget):
    picked = Signal(object)  # a ChartPoint
    changed = Signal()  # the user wants something else shown

    def __init__(self) -> None:
        super().__init__()
        self.note = label("", "muted", wrap=True)
        self.plots: list[ChartPlot] = []
        self.axes: tuple[Key, ...] = ()  # the results that a condition needs, to be plotted

    def display(self, view: CampaignView, key: Key) -> None:
        raise NotImplementedError

    def _plot(self) -> ChartPlot:
        plot = ChartPlot()
        plot.picked.connect(self._picked)
        self.plots.append(plot)
        return plot

    def _picked(self, point: ChartPoint) -> None:
        for plot in self.plots:
            plot.unmark()
        self.picked.emit(point)

    def _lay_out(self, *above: QWidget) -> None:
        box = column(row(*above, STRETCH), margin=6)
        box.addWidget(self._plot(), 1)
        box.addWidget(self.note)
        self.setLayout(box)

    def _show(self, chart: Chart) -> None:
        self.plots[0].show_chart(chart)
        self.note.setText(chart.note if chart.points else "")


class CurvesPanel(Panel):
    def __init__(self) -> None:
        super().__init__()
        self.against = Chooser("Against")
        self.against.activated.connect(self.changed)
        self._lay_out(label("Against"), self.against)

    def display(self, view: CampaignView, key: Key) -> None:
        keys = [each for each in abscissas(view) if each != key] or [PERIOD]
        self.axes = key, keys[self.against.offer([view.name(k) for k in keys])]
        self._show(curve(view, key, self.axes[1]))


class Matrix(Panel):
    def __init__(self) -> None:
        super().__init__()
        self.which = Chooser("Set-up")
        self.which.setMaximumWidth(700)
        self.which.activated.connect(self.changed)
        self._lay_out(self.which)

    def display(self, view: CampaignView, key: Key) -> None:
        charts, self.axes = matrices(view, key), (key, PERIOD, view.height_key)
        self.which.setVisible(len(charts) > 1)
        names = [chart.title.removeprefix(f"{view.label(key)}, ") for chart in charts]
        self._show(charts[self.which.offer(names)])


class Boxes(Panel):
    """The Uncertainties tab: box plots of the results' uncertainties."""

    def __init__(self) -> None:
        super().__init__()
        self._lay_out()

    def display(self, view: CampaignView, key: Key) -> None:
        self._show(uncertainty_boxes(view))


class DriftPanel(Panel):
    def __init__(self) -> None:
        super().__init__()
        self.setLayout(column(self._plot(), self.note, self._plot(), margin=6))

    def display(self, view: CampaignView, key: Key) -> None:
        self._show(run_order(view, key))
        self.plots[1].show_chart(target_misses(view))


class Fitting(Panel):
    """The Regression tab: the choice of terms, the fitted coefficients and four charts."""

    def __init__(self) -> None:
        super().__init__()
        self._ticks: dict[str, bool] = {}  # the parameters that the user ticked or unticked
        self.parameters = QListWidget()
        self.parameters.setFixedWidth(180)
        self.parameters.itemChanged.connect(self._ticked)
        self.squares, self.interactions = QCheckBox("Squares"), QCheckBox("Interactions")
        self.simplify = QCheckBox("Significant terms only")
        for box in (self.squares, self.interactions, self.simplify):
            box.setChecked(box is not self.simplify)
            box.clicked.connect(self.changed)
        self.table = TextTable(HEADINGS)
        grid = QGridLayout()
        for place in range(4):
            grid.addWidget(self._plot(), 0, place)
        right = column()
        right.addWidget(self.table, 1)
        right.addWidget(self.note)
        choices = column(
            label("Regress on"), self.parameters, self.squares, self.interactions, self.simplify
        )
        box_ = column(margin=6)
        box_.addLayout(row(choices, right), 1)
        box_.addLayout(grid, 1)
        self.setLayout(box_)

    def formula(self, view: CampaignView) -> RegressionTerms:
        names = tuple(p.name for p in parameters(view) if self._ticks.get(p.name, p.usual))
        return RegressionTerms(
            names,
            self.squares.isChecked(),
            self.interactions.isChecked(),
            self.simplify.isChecked(),
        )

    def display(self, view: CampaignView, key: Key) -> None:
        formula = self.formula(view)
        names = [parameter.name for parameter in parameters(view)]
        if names != [self.parameters.item(n).text() for n in range(self.parameters.count())]:
            self.parameters.clear()
            for name in names:
                item = QListWidgetItem(name)
                ticked = name in (formula.parameters or ())
                item.setCheckState(Qt.CheckState.Checked if ticked else Qt.CheckState.Unchecked)
                self.parameters.addItem(item)
        try:
            found = fit(view, key, formula)
            table, charts = found.table, found.charts
        except InputError as error:
            table, charts = Table("", HEADINGS, (), in_window_words(str(error))), (Chart(),) * 4
        self.table.set_rows(table.rows)
        self.note.setText(table.note)
        for plot, chart in zip(self.plots, charts, strict=True):
            plot.show_chart(replace(chart, title=""))

    def _ticked(self, item: QListWidgetItem) -> None:
        self._ticks[item.text()] = item.checkState() == Qt.CheckState.Checked
        self.changed.emit()


class Conditions(Panel):
    def __init__(self) -> None:
        super().__init__()
        self._points: list[ChartPoint] = []
        self.table = TextTable(())
        self.table.cellClicked.connect(lambda line, _: self.picked.emit(self._points[line]))
        self.setLayout(column(self.table, self.note, margin=6))

    def display(self, view: CampaignView, key: Key) -> None:
        waves = (*view.wave_keys, KH) if view.wave_keys else ()
        keys = [k for k in dict.fromkeys((*waves, key, *view.leading)) if k in view.keys]
        table, conditions = result_table(view, keys), in_order(view.conditions)
        verdicts = [condition.analysed.verdict for condition in conditions]
        self._points = [
            ChartPoint(0, 0, c.all_runs, view.describe(c, (*waves[:2], key))) for c in conditions
        ]
        headings = (*table.headings[:2], "Verdict", *table.headings[2:])
        rows = [
            (*cells[:2], v.summary, *cells[2:])
            for cells, v in zip(table.rows, verdicts, strict=True)
        ]
        self.table.show_table(
            Table("", headings, rows), [in_window_words(v.text) for v in verdicts]
        )
        self.note.setText(table.note)
