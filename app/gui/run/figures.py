"""The figures that are read from across the room, and what to do next."""

from collections.abc import Callable

from PySide6.QtWidgets import QSizePolicy, QStackedWidget, QWidget

from app.gui.kit.context import Context, follow
from app.gui.kit.widgets import column, label, row, set_role, tip
from app.gui.run.cycle import CyclePlot
from app.gui.run.type_a import TypeAPlot
from app.results.naming import shown_unit, title
from app.results.summary import headline
from app.workflows.live.advice import advise
from config.rig import Rig
from config.wave import RunKind
from processing.results import Key
from processing.uncertainty.quantity import Quantity, percent, rounded


class _Figure(QWidget):
    def __init__(self, placeholder: str) -> None:
        super().__init__()
        self._placeholder = placeholder
        self.name = label(placeholder, "muted")
        self.value = label("–", "figure")
        self.interval = label(" ", "heading")
        box = column(self.name, self.value, self.interval)
        box.setSpacing(0)
        self.setLayout(box)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def show_quantity(self, key: Key, quantity: Quantity, rig: Rig) -> None:
        unit, size = shown_unit(key, quantity.unit, rig)
        value, _ = rounded(quantity.value / size, quantity.u95 and quantity.u95 / size)
        share = percent(quantity.u95, quantity.value)
        self.name.setText(title(key))
        self.value.setText(f"{value} {unit}".strip())
        self.interval.setText(f"± {share}" if share else " ")
        missing = f" It leaves out: {', '.join(quantity.missing)}." if quantity.missing else ""
        self.setToolTip(tip(f"The interval is at 95 %.{missing}"))

    def blank(self) -> None:
        self.name.setText(self._placeholder)
        self.value.setText("–")
        self.interval.setText(" ")
        self.setToolTip("")


class Figures(QWidget):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self.figures = (_Figure("Power"), _Figure("Capture width ratio"))
        self.advice = label(wrap=True)
        self.basis = label(role="muted", wrap=True)
        self.cycle = CyclePlot(context)
        self.type_a = TypeAPlot(context)
        self._plots = QStackedWidget()
        self._plots.addWidget(self.cycle)
        self._makers: dict[RunKind, Callable[[], QWidget]] = {}
        self._made: dict[RunKind, QWidget] = {}
        box = column(row(*self.figures), self.basis, self.advice, margin=6)
        box.addWidget(self._plots, 5)
        box.addWidget(self.type_a, 4)
        box.setSpacing(4)
        self.setLayout(box)
        self.setMinimumWidth(360)
        follow(self, self._show_findings, context.findings_changed)
        follow(self, self._show_advice, context.ticked, context.findings_changed)

    def add_plot(self, kind: RunKind, make: Callable[[], QWidget]) -> None:
        """What stands in place of the phase-averaged cycle for another kind of run."""
        self._makers[kind] = make

    def _show_advice(self) -> None:
        advice = advise(self._context.station, self._context.findings)
        self.advice.setText(advice.text)
        set_role(self.advice, advice.tone)

    def _show_findings(self) -> None:
        findings = self._context.findings
        result, assessment = findings.result, findings.assessment
        for figure in self.figures:
            figure.blank()
        self.basis.setText("")
        if not (result and assessment):
            return
        for figure, key in zip(self.figures, headline(result), strict=False):
            if key in assessment.quantities:
                figure.show_quantity(key, assessment.quantities[key], result.setup.rig)
        start_s, end_s = result.window_s
        self.basis.setText(f"{result.waves} waves, {start_s:.1f} to {end_s:.1f} s; ± at 95 %")
        if result.kind in self._makers and result.kind not in self._made:
            self._made[result.kind] = self._makers[result.kind]()
            self._plots.addWidget(self._made[result.kind])
        self._plots.setCurrentWidget(self._made.get(result.kind, self.cycle))
