"""All of the watched run's results, and its warnings."""

from PySide6.QtWidgets import QPlainTextEdit, QWidget

from app.gui.kit.context import Context, follow
from app.gui.kit.widgets import TextTable, column, label
from app.results.summary import HEADINGS, caption, summary_rows


class ResultsView(QWidget):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self._caption = label(role="muted", wrap=True)
        self.table = TextTable(HEADINGS)
        self.warnings = QPlainTextEdit(readOnly=True)
        self.warnings.setMaximumHeight(110)
        self.setLayout(column(self._caption, self.table, self.warnings, margin=4))
        follow(self, self._fill, context.findings_changed)

    def _fill(self) -> None:
        findings = self._context.findings
        assessment = findings.assessment
        empty = findings.notice or "Record or replay a run to see its results."
        self._caption.setText(caption(assessment) if assessment else empty)
        self.table.set_rows([row.cells for row in summary_rows(assessment)] if assessment else [])
        warnings = assessment.warnings if assessment else ()
        self.warnings.setPlainText("\n".join(f"⚠ {warning}" for warning in warnings))
        self.warnings.setVisible(bool(warnings))
