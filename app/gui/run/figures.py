"""The Figures dock: whose figures they are, one headline, its condition and one instruction."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from app.gui.kit.chart_plot import ChartPlot
from app.gui.kit.context import Context, follow
from app.gui.kit.needs import NeedButtons, for_watched_run
from app.gui.kit.own_window import own_window_button
from app.gui.kit.watched import WatchedBadge
from app.gui.kit.widgets import STRETCH, ElidedLabel, button, column, label, row, set_role, tip
from app.presentation.analysis.kinds import charts_of
from app.presentation.chart import Chart
from app.presentation.headline import headline_texts
from app.presentation.repeats import rolling_chart
from app.presentation.wording import worded
from app.workflows.live.advice import advise
from processing.analysis.kinds import headline

_NO_CHART = "The run's chart appears here with its first figures."
_NO_TYPE_A = "The scatter between waves settles here."
_LATER_MS = 120
_ADVICE_LINES = 3  # are kept free. For a longer instruction, the charts give way.
_LEAST_CHART_PIXELS = 105
_USUAL_SIZE = (410, 480)
_LARGER = """QLabel {{ font-size: {}pt; }}
QLabel[role="heading"] {{ font-size: {}pt; }} QLabel[role="figure"] {{ font-size: {}pt; }}"""


def _line(role: str) -> ElidedLabel:
    """Return a line whose type is made smaller rather than clipped."""
    return ElidedLabel(role=role, least=0.4)


class FiguresPanel(QWidget):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self._spoiler = ""
        self._rejected = False
        self.badge = WatchedBadge(context, "figures")
        self.target, self.name = _line("muted"), _line("")
        self.value, self.interval = _line("figure"), _line("heading")
        self.condition = _line("heading")
        self.caveat = label(role="caveat", wrap=True)
        self.advice = label(wrap=True)
        self.advice.setStyleSheet("font-weight: 600")
        self.advice.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.advice.setMinimumHeight(_ADVICE_LINES * self.fontMetrics().lineSpacing())
        self.show_run = button("", self._show_run, "small")
        self.show_run.hide()
        self.needs = NeedButtons(for_watched_run(context), most=1)
        self.plot, self.type_a = ChartPlot(_NO_CHART), ChartPlot(_NO_TYPE_A)
        # Type A is drawn a moment after the rest, so that no one frame has to draw them all.
        self._later = QTimer(self, singleShot=True, interval=_LATER_MS)
        self._later.timeout.connect(self._show_type_a)
        figure = row(self.value, self.interval)
        figure.setStretch(0, 4)
        figure.setStretch(1, 3)
        self.own_window = own_window_button(self)
        heading = row(self.badge, self.own_window)
        heading.setStretch(0, 1)
        box = column(heading, self.target, self.name, figure, margin=6)
        for widget in (self.condition, self.caveat, self.advice):
            box.addWidget(widget)
        self.type_a.drawn_while_hidden = True
        box.addLayout(row(self.show_run, self.needs, STRETCH))
        self._charts = QWidget()
        self._charts.setLayout(charts := column(self.plot, self.type_a))
        self._charts.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        charts.setSpacing(2)
        for plot in (self.plot, self.type_a):
            plot.setSizePolicy(self._charts.sizePolicy())
        box.addWidget(self._charts, 1)
        box.setSpacing(2)
        self.setLayout(box)
        self.setMinimumWidth(360)
        follow(self, self._show_findings, context.findings_changed, context.runs_changed)
        follow(self, self._show_advice, context.ticked, context.findings_changed)

    def resizeEvent(self, event: QResizeEvent) -> None:
        """Use larger type where there is room, as in a window on a second screen."""
        size = max(1.0, min(self.width() / _USUAL_SIZE[0], self.height() / _USUAL_SIZE[1]))
        style = _LARGER.format(*(round(points * size) for points in (10, 13, 24)))
        if (style := style if size > 1.2 else "") != self.styleSheet():
            self.setStyleSheet(style)

    def _show_type_a(self) -> None:
        """Draw the headline result's Type A, over the watched run and its repeats."""
        findings, chart = self._context.findings, Chart(note=_NO_TYPE_A)
        if findings.result and findings.assessment:
            key = headline(findings.result)[0]
            chart = rolling_chart(findings.assessment.repeats_behind(key), key)
        self.type_a.show_chart(chart)

    def _show_advice(self) -> None:
        context = self._context
        advice = advise(context.station, context.findings, context.opening, self._rejected)
        shown = worded(advice.text)
        self.advice.setText(shown.text)
        self.needs.show_needs(shown.needs)
        self.needs.setVisible(bool(shown.needs))
        set_role(self.advice, advice.tone)
        self.type_a.setVisible(self._charts.height() >= 2 * _LEAST_CHART_PIXELS)

    def _show_run(self) -> None:
        if (monitor := self._context.findings.monitor) and monitor.path:
            self._context.open_run(monitor.path.with_stem(self._spoiler))

    def _show_findings(self) -> None:
        findings = self._context.findings
        path = findings.monitor and findings.monitor.path
        self._rejected = any(entry.rejected for entry in self._context.runs if entry.path == path)
        texts = headline_texts(findings, self._rejected)
        for line, text in (
            (self.target, texts.target),
            (self.name, texts.name),
            (self.value, texts.value),
            (self.interval, texts.interval),
            (self.condition, texts.condition),
            (self.caveat, texts.caveat),
        ):
            line.setText(text or " ")
        for line in (self.interval, self.caveat):
            line.setToolTip(tip(texts.details))
        blamed = findings.assessment.verdict.run if findings.assessment and findings.final else None
        self._spoiler = blamed if blamed and path and blamed != path.stem else ""
        self.show_run.setText(f"Replay {self._spoiler.replace('&', '&&')}")
        self.show_run.setVisible(bool(self._spoiler))
        if not self._later.isActive():
            self._later.start()
        own = findings.own
        self.plot.show_chart(
            charts_of(own.runs[-1].kind).live(own) if own else Chart(note=_NO_CHART)
        )
