"""The Analysis view: the kind that the watched run is analysed as, and that kind's charts."""

import html
from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QWidget

from app.gui.kit.chart_plot import ChartGroup
from app.gui.kit.context import Context, follow, kept_fresh
from app.gui.kit.tabs import foot_tabs
from app.gui.kit.widgets import STRETCH, column, label, row, say, set_items
from app.presentation.analysis.kinds import RunTab, charts_of
from app.presentation.figures import result_text
from app.presentation.wording import in_window_words
from processing.analysis.kinds import KINDS
from processing.results.catalogue import title
from processing.results.run import Key, RunResult

_KINDS = {"Automatic": None} | {kind.title: name for name, kind in KINDS.items()}
_EMPTY = "Record or replay a run to see its analysis."


class _TabPage(QWidget):
    """The page of one tab that belongs to a kind of run."""

    def __init__(self, tab: RunTab) -> None:
        super().__init__()
        self.tab, self.charts = tab, ChartGroup(tab.heights)
        self.verdict, self.progress = label(wrap=True), label(role="muted", wrap=True)
        box = column(self.verdict, self.progress, margin=4) if tab.progress else column()
        box.addWidget(self.charts, 1)
        self.setLayout(box)

    def show_result(self, result: RunResult, channel: str, final: bool) -> None:
        if self.tab.progress:
            say(self.verdict, *KINDS[result.kind].advise(result, final))
            self.progress.setText(self.tab.progress(result))
        self.charts.show_charts(self.tab.charts(result, channel))


class AnalysisView(QWidget):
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
        self.tabs = foot_tabs({})
        self.tabs.setTabBarAutoHide(True)
        choosers = row(label("Analyse as"), self.kind, self._channel_label, self.channel, STRETCH)
        box = column(choosers, self.figures, margin=4)
        box.addWidget(self.tabs, 1)
        self.setLayout(box)
        self._offered: tuple[RunTab, ...] = ()
        self.tabs.currentChanged.connect(self._draw)
        follow(self, self._refresh, context.findings_changed)

    def open(self, name: str) -> QWidget:
        """Bring a tab to the front, and return its page."""
        titles = [self.tabs.tabText(index) for index in range(self.tabs.count())]
        self.tabs.setCurrentIndex(titles.index(name))
        return self.tabs.currentWidget()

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
        tabs = charts_of(result.kind).tabs if result else ()
        offered = tuple(tab for tab in tabs if result and tab.suits(result))
        if offered != self._offered:
            self._offer(offered)
        self._draw()

    def _offer(self, tabs: tuple[RunTab, ...]) -> None:
        """Replace the previous kind's tabs with these."""
        self.tabs.blockSignals(True)
        for _ in self._offered:
            if page := self.tabs.widget(0):
                self.tabs.removeTab(0)
                page.deleteLater()
        for place, tab in enumerate(tabs):
            self.tabs.insertTab(place, _TabPage(tab), tab.title)
        self.tabs.setCurrentIndex(0)
        self.tabs.blockSignals(False)
        self._offered = tabs

    def _draw(self) -> None:
        findings, page = self._context.findings, self.tabs.currentWidget()
        result = findings.result
        for widget in (self.channel, self._channel_label):
            widget.setVisible(isinstance(page, _TabPage) and page.tab.channel is not None)
        if result is None:
            say(self.figures, html.escape(in_window_words(findings.notice) or _EMPTY))
        elif isinstance(page, _TabPage) and page.tab in self._offered:
            name = self._channel(result, page.tab.channel(result)) if page.tab.channel else ""
            self._show_figures(result, page.tab.figures(result, name))
            page.show_result(result, name, findings.final)
        else:
            say(self.figures, "")
        for other in self.findChildren(_TabPage):
            if other is not page and kept_fresh(other) and result and other.tab in self._offered:
                usual = other.tab.channel(result) if other.tab.channel else ""
                known = usual and self._chosen_channel in result.setup.rig.names
                other.show_result(result, self._chosen_channel if known else usual, findings.final)

    def _channel(self, result: RunResult, usual: str) -> str:
        """Offer the run's channels, and return the one that was chosen or else the `usual` one."""
        rig = result.setup.rig
        set_items(self.channel, rig.names)
        name = self._chosen_channel if self._chosen_channel in rig.names else usual
        if not self.channel.view().isVisible():
            self.channel.setCurrentIndex(rig.index(name))
        return name

    def _show_figures(self, result: RunResult, keys: Sequence[Key]) -> None:
        own, rig = self._context.findings.own, result.setup.rig
        texts = [
            _figure(title(key, result, with_owner=False), result_text(key, quantity, rig))
            for key in keys
            if own and (quantity := own.quantities.get(key))
        ]
        say(self.figures, "&nbsp;&nbsp;&nbsp;&nbsp; ".join(texts))


def _figure(name: str, text: str) -> str:
    """Return a name and a value as HTML that stays on one line, with the value in bold."""
    value, space, rest = html.escape(text).partition(" ")
    return f"<nobr>{html.escape(name)} <b>{value}</b>{space}{rest}</nobr>"
