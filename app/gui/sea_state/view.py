"""The Sea state view: what the watched run is taken for, and the plots of that kind."""

import html
from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QWidget

from app.gui.kit.context import Context, follow
from app.gui.kit.tabs import foot_tabs
from app.gui.kit.widgets import STRETCH, column, label, row, say, set_items
from app.gui.sea_state.decay import DampingPlot, DecayPlot
from app.gui.sea_state.reflection import ReflectionPlots
from app.gui.sea_state.response import ResponsePlots
from app.gui.sea_state.spacing import SpacingHelper
from app.gui.sea_state.spectrum import ConvergencePlot, ExceedancePlot, SpectrumPlot
from app.presentation.figures import result_text
from app.presentation.sea import sea_progress, shown_keys
from processing.analysis.decay.analysis import DecayResult
from processing.analysis.irregular.result import SeaResult
from processing.analysis.kinds import KINDS
from processing.results.catalogue import title
from processing.results.run import RunResult

_KINDS = {"Automatic": None} | {kind.title: name for name, kind in KINDS.items()}
_TABS = {
    "regular": ("Reflection",),
    "irregular": ("Spectrum", "Response", "Reflection", "Long enough?"),
    "decay": ("Decay",),
}
_SPACING = "Probe spacing"
_EMPTY = "Record or replay a run to see its sea state."


class SeaView(QWidget):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self._chosen_channel = ""
        self.kind = QComboBox()
        self.kind.setAccessibleName("Analyse as")
        for text, kind in _KINDS.items():
            self.kind.addItem(text, kind)
        self.kind.activated.connect(self._choose_kind)
        self.channel = QComboBox(minimumContentsLength=12)
        self.channel.setAccessibleName("Channel")
        self.channel.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.channel.activated.connect(self._choose_channel)
        self._channel_label = label("Channel")
        self.figures = label(wrap=True)
        self.figures.setTextFormat(Qt.TextFormat.RichText)
        self.progress, self.verdict = label(role="muted", wrap=True), label(wrap=True)

        self.spectrum, self.exceedance = SpectrumPlot(), ExceedancePlot()
        self.response, self.reflection = ResponsePlots(), ReflectionPlots()
        self.convergence = ConvergencePlot()
        self.decay, self.damping = DecayPlot(), DampingPlot()
        self.spacing = SpacingHelper(context)
        enough = column(self.verdict, self.progress, margin=4)
        enough.addWidget(self.convergence, 1)
        self.tabs = foot_tabs(
            {
                "Spectrum": row(self.spectrum, self.exceedance),
                "Response": row(self.response),
                "Reflection": row(self.reflection),
                "Long enough?": enough,
                "Decay": row(self.decay, self.damping),
                _SPACING: row(self.spacing),
            }
        )
        choosers = row(label("Analyse as"), self.kind, self._channel_label, self.channel, STRETCH)
        box = column(choosers, self.figures, margin=4)
        box.addWidget(self.tabs, 1)
        self.setLayout(box)
        self._offered: tuple[str, ...] | None = None
        self.tabs.currentChanged.connect(self._draw)
        follow(self, self._refresh, context.findings_changed)

    def open(self, name: str) -> None:
        titles = [self.tabs.tabText(index) for index in range(self.tabs.count())]
        self.tabs.setCurrentIndex(titles.index(name))

    def _choose_kind(self) -> None:
        station = self._context.station
        if monitor := station.analysed:
            station.select(replace(monitor.selection, kind=self.kind.currentData()))

    def _choose_channel(self) -> None:
        self._chosen_channel = self.channel.currentText()
        self._draw()

    def _refresh(self) -> None:
        findings = self._context.findings
        result, monitor = findings.result, findings.monitor
        self.kind.setEnabled(bool(monitor and monitor.path))
        if not self.kind.view().isVisible():
            chosen = monitor.selection.kind if monitor else None
            self.kind.setCurrentIndex(list(_KINDS.values()).index(chosen))
        offered = _TABS[result.kind] if result else ()
        if offered != self._offered:
            self._offered = offered
            self.tabs.blockSignals(True)
            for index in range(self.tabs.count()):
                self.tabs.setTabVisible(index, self.tabs.tabText(index) in (*offered, _SPACING))
            self.open((*offered, _SPACING)[0])
            self.tabs.blockSignals(False)
        self._draw()

    def _draw(self) -> None:
        findings = self._context.findings
        result, tab = findings.result, self.tabs.tabText(self.tabs.currentIndex())
        by_channel = isinstance(result, SeaResult) and tab in ("Spectrum", "Response")
        for widget in (self.channel, self._channel_label):
            widget.setVisible(by_channel)
        if result is None:
            say(self.figures, html.escape(findings.notice or _EMPTY))
            return
        name = self._channel(result, tab) if by_channel and isinstance(result, SeaResult) else None
        self._show_figures(result, name, tab)
        if tab == "Reflection":
            self.reflection.draw(result)
        elif isinstance(result, DecayResult) and tab == "Decay":
            self.decay.draw(result)
            self.damping.draw(result)
        elif isinstance(result, SeaResult):
            self._draw_sea(result, name or result.reference, tab)

    def _draw_sea(self, result: SeaResult, name: str, tab: str) -> None:
        if tab == "Spectrum":
            self.spectrum.draw(result, name)
            self.exceedance.draw(result, name)
        elif tab == "Response":
            self.response.draw(result, name)
        elif tab == "Long enough?":
            say(self.verdict, *KINDS[result.kind].advise(result, self._context.findings.final))
            self.progress.setText(sea_progress(result))
            self.convergence.draw(result)

    def _channel(self, result: SeaResult, tab: str) -> str:
        """The one chosen; else the wave, or for a response the first channel of the model."""
        rig = result.setup.rig
        set_items(self.channel, rig.names)
        levels = [name for chamber in rig.chambers for name in chamber.level]
        others = [c.name for c in rig.channels if c.kind != "elevation"]
        wanted = [self._chosen_channel, *(levels + others if tab == "Response" else ())]
        name = next((name for name in wanted if name in rig.names), result.reference)
        if not self.channel.view().isVisible():
            self.channel.setCurrentIndex(rig.index(name))
        return name

    def _show_figures(self, result: RunResult, name: str | None, tab: str) -> None:
        own, rig = self._context.findings.own, result.setup.rig
        keys = [] if tab == _SPACING else shown_keys(result, name, tab == "Reflection")
        texts = [
            _figure(title(key, result, with_owner=False), result_text(key, quantity, rig))
            for key in keys
            if own and (quantity := own.quantities.get(key))
        ]
        say(self.figures, "&nbsp;&nbsp;&nbsp;&nbsp; ".join(texts))


def _figure(name: str, text: str) -> str:
    """As HTML that stays on one line, with the value standing out."""
    value, space, rest = html.escape(text).partition(" ")
    return f"<nobr>{html.escape(name)} <b>{value}</b>{space}{rest}</nobr>"
