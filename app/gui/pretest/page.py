"""The Pre-test budget page: a budget in tables, or as its file, beside its results."""

from pathlib import Path

from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import QComboBox, QPlainTextEdit, QSplitter, QTabWidget, QWidget

from app.gui.kit.chart_plot import ChartPlot
from app.gui.kit.context import Context
from app.gui.kit.dialogs import choose_file, choose_target
from app.gui.kit.tasks import Task
from app.gui.kit.widgets import (
    STRETCH,
    ElidedLabel,
    TextTable,
    button,
    column,
    label,
    row,
    set_items,
    set_role,
    terms_line,
)
from app.gui.pretest.tables import BudgetTable
from app.presentation.budget_charts import shares_chart, trials_chart
from app.presentation.figures import ShownUnit
from app.presentation.pretest import HEADINGS, output_rows, sweep_chart
from app.workflows.pretest import BUDGET_HEADINGS, budget_rows, with_rows
from config.errors import InputError
from config.pretest import parse_budget
from config.rig import preset_text
from config.text import read_text
from daq.storage import replace_file
from processing.uncertainty.pretest.propagation import Propagation, propagate

_KINDS = "Budget files (*.toml)"
_DRAFT = "planning/draft"


class PretestPage(QSplitter):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self._task: Task | None = None
        self.found: Propagation | None = None
        self.editor = QPlainTextEdit(str(context.settings.value(_DRAFT, preset_text("owc-study"))))
        font = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont)
        font.setPointSizeF(0.9 * self.font().pointSizeF())  # so that 100 characters fit a line
        self.editor.setFont(font)
        self.editor.textChanged.connect(self._edited)
        self.tabs = QTabWidget()
        self.tables = {title: BudgetTable(title) for title in BUDGET_HEADINGS}
        for title, table in self.tables.items():
            self.tabs.addTab(table, title)
            table.edited.connect(self._take_tables)
        self.tabs.addTab(self.editor, "As a file")
        self._tabled = ""  # the text that the tables were filled from, or last written into
        self._problem = ""  # why the tables, as they stand, are no budget
        self.tabs.currentChanged.connect(self._fill_tables)
        self.trials = QComboBox()
        for count in (10_000, 100_000, 1_000_000):
            self.trials.addItem(f"{count:,} trials", count)
        self.compute = button("Compute", self._compute, "primary")
        self.message = ElidedLabel(lines=2)
        actions = row(
            button("Open…", self._open),
            button("Save as…", self._save),
            button("OWC study", lambda: self._load(preset_text("owc-study"))),
            STRETCH,
            self.trials,
            self.compute,
        )
        self.table = TextTable(HEADINGS, "Press Compute.")
        self.output = QComboBox()
        self.output.setMinimumWidth(160)
        self.output.activated.connect(self._draw_output)
        self.histogram, self.shares, self.sweep = ChartPlot(), ChartPlot(), ChartPlot()
        results = column(self.table, row(label("Output"), self.output, STRETCH), margin=6)
        results.setStretch(0, 3)
        results.addLayout(row(self.histogram, self.shares), 4)
        results.addWidget(self.sweep, 5)
        results.addWidget(terms_line("u_c", "U95", "dof"))
        for layout in (column(actions, self.message, self.tabs, margin=6), results):
            side = QWidget()
            side.setLayout(layout)
            self.addWidget(side)
        self.setSizes([690, 670])
        self._fill_tables()
        self._compute()

    def _edited(self) -> None:
        self._context.settings.setValue(_DRAFT, self.editor.toPlainText())
        self._problem = ""
        self._say("Changed: press Compute to bring the results up to date.", "warning")

    def _say(self, text: str, role: str) -> None:
        self.message.setText(text)
        set_role(self.message, role)

    def _fill_tables(self) -> None:
        """Show the file's text in the tables. One that cannot be read is mended as a file."""
        text = self.editor.toPlainText()
        if text == self._tabled:
            return
        try:
            rows = budget_rows(parse_budget(text, "The budget"))
        except InputError as error:
            self._say(str(error), "error")
            self.tabs.setCurrentWidget(self.editor)
            return
        self._tabled = text
        for title, table in self.tables.items():
            table.fill(rows[title])

    def _take_tables(self) -> None:
        rows = {title: table.rows() for title, table in self.tables.items()}
        try:
            self._tabled = with_rows(self._tabled, rows)
        except InputError as error:
            self._problem = str(error)
            self._say(self._problem, "error")
        else:
            self._set_text(self._tabled)

    def _set_text(self, text: str) -> None:
        # Insert over the old text, so that Undo can bring it back.
        self.editor.selectAll()
        self.editor.insertPlainText(text)

    def _load(self, text: str) -> None:
        self._set_text(text)
        self.editor.verticalScrollBar().setValue(0)
        self._tabled = ""
        self._fill_tables()
        self._compute()

    def _open(self) -> None:
        folder = self._context.campaign.folder
        choose_file(self, "Open a budget", folder, _KINDS, lambda path: self._load(read_text(path)))

    def _save(self) -> None:
        def save(path: Path) -> None:
            if self._problem:
                raise InputError(f"The budget is not saved. {self._problem}")
            replace_file(path, self.editor.toPlainText().encode())
            self._context.tell(f"Saved {path.name}.")

        proposal = self._context.campaign.folder / "budget.toml"
        choose_target(self, "Save the budget", proposal, _KINDS, save)

    def _compute(self) -> None:
        if self._task:
            self._task.cancel()
        if self._problem:
            return
        text, trials = self.editor.toPlainText(), self.trials.currentData()
        self._task = self._context.tasks.start(
            "Computing the budget",
            lambda progress: propagate(parse_budget(text, "The budget"), trials, 0, progress),
            self._show,
            lambda problem: self._say(problem, "error"),
        )

    def _show(self, found: Propagation) -> None:
        self.found = found
        self._say(
            " ".join(found.warnings) or found.budget.title,
            "warning" if found.warnings else "",
        )
        self.table.set_rows(output_rows(found))
        set_items(self.output, list(found.outputs))
        self._draw_output()
        self.sweep.show_chart(sweep_chart(found))

    def _draw_output(self) -> None:
        if self.found:
            name = self.output.currentText()
            output = self.found.outputs[name]
            unit = ShownUnit(output.first_order.unit)
            self.histogram.show_chart(
                trials_chart(output.monte_carlo, output.first_order, name, unit)
            )
            self.shares.show_chart(shares_chart(output.shares.items()))
