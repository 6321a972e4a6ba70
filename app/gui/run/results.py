"""All of the watched run's results, and its warnings."""

from PySide6.QtWidgets import QCheckBox, QPlainTextEdit, QWidget

from app.gui.kit.context import Context, follow
from app.gui.kit.needs import NeedButtons, for_watched_run
from app.gui.kit.widgets import STRETCH, TextTable, column, label, row, terms_line
from app.presentation.headline import largest_first
from app.presentation.summary import HEADINGS, caption, summary_rows
from app.presentation.wording import in_run_words, in_window_words, needs_of, source_need
from processing.physics.froude import full_scale


class ResultsView(QWidget):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self._caption = label(role="muted", wrap=True)
        self.table = TextTable(HEADINGS)
        self.warnings = QPlainTextEdit(readOnly=True)
        self.table.itemSelectionChanged.connect(self._fill)
        self.with_repeats = QCheckBox("With its repeats")
        self.with_repeats.toggled.connect(self._fill)
        self.needs = NeedButtons(for_watched_run(context))
        terms = terms_line("U95", "u_A", "u_B", "dof")
        self.full_scale = QCheckBox("At full scale")
        self.full_scale.toggled.connect(self._fill)
        top = row(self._caption, self.full_scale, self.with_repeats)
        top.setStretch(0, 1)
        self.setLayout(
            column(top, self.table, terms, self.warnings, row(self.needs, STRETCH), margin=4)
        )
        follow(self, self._fill, context.findings_changed)

    def _fill(self) -> None:
        findings = self._context.findings
        self.with_repeats.setEnabled(findings.assessment is not findings.own)
        assessment = findings.assessment if self.with_repeats.isChecked() else findings.own
        empty = in_window_words(findings.notice) or "Record or replay a run to see its results."
        self._caption.setText(caption(assessment) if assessment else empty)
        froude = full_scale(assessment.runs[-1].setup.rig) if assessment else None
        self.full_scale.setVisible(froude is not None)
        froude = froude if self.full_scale.isChecked() else None
        if froude:
            self._caption.setText(froude.statement)
        rows = summary_rows(assessment, froude) if assessment else []
        missing = [largest_first(assessment, r.key) for r in rows] if assessment else []
        hints = [f"The ± leaves out: {'; '.join(names)}." if names else "" for names in missing]
        self.table.set_rows([r.cells for r in rows], hints)
        warnings = assessment.warnings if assessment else ()
        words = in_run_words if findings.final else in_window_words
        told = [f"⚠ {words(text)}" for text in warnings]
        if missing and (names := missing[max(0, self.table.currentRow())]):
            result = rows[max(0, self.table.currentRow())].cells[0]
            told.append(f"{result}: its ± leaves out {'; '.join(names)}.")
        self.warnings.setPlainText("\n".join(told))
        unsized = filter(None, (source_need(name) for names in missing for name in names))
        needs = [*needs_of([findings.notice, *warnings]), *unsized]
        self.needs.show_needs(list(dict.fromkeys(needs)))
        lines = min(5, 2 * len(told))
        self.warnings.setMaximumHeight(lines * self.fontMetrics().lineSpacing() + 12)
        self.warnings.setVisible(bool(told))
