"""Data checks on the watched condition, and rejecting what fails them."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PySide6.QtWidgets import QLineEdit, QWidget

from app.gui.kit.chart_plot import ChartPlot
from app.gui.kit.context import follow
from app.gui.kit.widgets import TextTable, button, column, label, panels, row, say
from app.gui.quality.correlations import CorrelationTable
from app.gui.uncertainty.page import UncertaintyPage
from app.presentation.chart import Chart, axis_label
from app.presentation.figures import result_origin, result_unit
from app.presentation.quality import scatter_charts
from app.presentation.repeats import short_name
from app.presentation.wording import in_window_words
from app.workflows.live.states import IN_RUN
from app.workflows.runs import rejecting
from config.errors import InputError
from daq.campaign.choices import load_choices
from processing.analysis.kinds import KINDS
from processing.quality.scatter import WaveValues, correlation_matrix, series_of
from processing.results.catalogue import KH, PERIOD, POWER_BY_FLOW, WAVE_POWER, title
from processing.results.run import RunResult

_MOST_CORRELATED = 7
_EMPTY = "Record or replay a run with waves to check them."
_NO_SERIES = "This result has no values wave by wave. Choose another above."


class _Line(NamedTuple):
    path: Path
    time_s: float | None  # None for a whole run
    remark: str
    result: RunResult | None = None  # for a wave that is still in use


class ChecksView(QWidget):
    def __init__(self, page: UncertaintyPage) -> None:
        super().__init__()
        self._page = page
        self._context = page.context
        self._shown: tuple[WaveValues, list[Path], tuple[RunResult, ...]] | None = None
        self._lines: list[_Line] = []
        self.plots = [ChartPlot() for _ in range(4)]
        self.plots[0].picked.connect(lambda point: self.pick(round(point.x) - 1))
        self._grid = panels(self.plots[:2], self.plots[2:])
        self._grid.setContentsMargins(0, 0, 0, 0)
        self.correlations = CorrelationTable()
        self.table = TextTable(
            ("Run", "Wave at", "Remark"), "No outliers, and nothing is rejected."
        )
        self.table.setSelectionMode(TextTable.SelectionMode.SingleSelection)
        self.reason = QLineEdit(placeholderText="The reason for rejecting")
        self.reject_wave = button("Reject wave", lambda: self._act(self._reject_wave))
        self.reject_run = button("Reject its run", lambda: self._act(self._reject_run))
        self.undo = button("Undo", lambda: self._act(self._undo))
        self.problem = label(role="error", wrap=True)
        self.problem.hide()
        hint = "Outliers stay in until rejected. Click any wave in the run order to list it."
        side = QWidget()
        side.setFixedWidth(500)
        actions = row(self.reason, self.reject_wave, self.reject_run, self.undo)
        side.setLayout(
            column(self.correlations, label(hint, "muted", True), self.table, actions, self.problem)
        )
        box = row(self._grid, side)
        box.setContentsMargins(0, 6, 0, 0)
        self.setLayout(box)
        follow(self, self._refresh, page.changed, self._context.runs_changed)

    def pick(self, place: int) -> None:
        """List and select one wave of the series."""
        if line := self._wave(place, "picked"):
            listed = [(each.path, each.time_s) for each in self._lines]
            if (line.path, line.time_s) not in listed:
                self._list([*self._lines, line])
            self.table.selectRow([*listed, line[:2]].index(line[:2]))

    def _refresh(self) -> None:
        assessment, key = self._page.assessment, self._page.key
        monitor = self._context.findings.monitor
        self._shown = None
        self.correlations.draw([], np.empty((0, 0)))
        lines, charts = [], [Chart(note=_NO_SERIES if assessment else _EMPTY)]
        watched = monitor.path if monitor else None
        if assessment and key and watched:
            repeats = assessment.repeats_behind(key)
            runs, latest = repeats.runs, repeats.runs[-1]
            if key in repeats.values and len((series := series_of(runs, key)).values) > 1:
                paths = [watched.with_stem(name) for name in repeats.names]
                self._shown = series, paths, runs
                unit, size = result_unit(key, latest.measures[key], latest.setup.rig)
                each = KINDS[latest.kind].part
                what = axis_label(title(key, latest, with_owner=False), unit)
                shown = replace(series, values=series.values - result_origin(key, latest.setup.rig))
                charts = scatter_charts(shown, [*map(short_name, repeats.names)], what, size, each)
                lines += self._outliers(series)
            # Leave out results derived from another one: their correlation would just be 1.
            main = (k for k in assessment.main_keys if k not in (KH, WAVE_POWER))
            keys = [key, *(k for k in main if k.of("") not in POWER_BY_FLOW.values())]
            keys = [k for k in dict.fromkeys(keys) if k in repeats.values][:_MOST_CORRELATED]
            names = [title(k, latest) for k in keys]
            self.correlations.draw(names, correlation_matrix(runs, keys))
        self._grid.setStretch(1, 1 if self._shown else 0)
        for place, plot in enumerate(self.plots):
            plot.setVisible(place < len(charts))
            plot.show_chart(charts[place] if place < len(charts) else Chart())
        self._list(lines + self._rejected(watched))

    def _outliers(self, series: WaveValues) -> list[_Line]:
        lines = []
        for place in np.flatnonzero(series.by_chauvenet | series.by_grubbs).tolist():
            tests = {"Chauvenet": series.by_chauvenet[place], "Grubbs": series.by_grubbs[place]}
            lines.append(self._wave(place, f"outlier by {', '.join(n for n in tests if tests[n])}"))
        return [line for line in lines if line]

    def _wave(self, place: int, remark: str) -> _Line | None:
        if self._shown is None:
            return None
        series, paths, runs = self._shown
        run = series.runs[place]
        period = runs[run].measures.get(PERIOD)
        middle_s = float(series.starts_s[place]) + (period.value / 2 if period else 0.0)
        return _Line(paths[run], middle_s, remark, runs[run])

    def _rejected(self, watched: Path | None) -> list[_Line]:
        """Return lines for the shown runs' rejected waves, and the campaign's rejected runs."""
        paths = [*([watched] if watched else []), *(self._shown[1] if self._shown else [])]
        choices = {path: load_choices(path) for path in paths}
        lines = [
            _Line(path, wave.time_s, f"rejected: {wave.reason}")
            for path, own in choices.items()
            for wave in own.selection.rejected_waves
        ]
        choices |= {entry.path: entry.choices for entry in self._context.runs if entry.choices}
        return lines + [
            _Line(path, None, f"rejected: {own.rejected}")
            for path, own in choices.items()
            if own.rejected
        ]

    def _list(self, lines: list[_Line]) -> None:
        # A live refresh must not move the selection to another wave.
        chosen = self._chosen()
        self._lines = lines
        self.table.clearSelection()
        self.table.set_rows(
            [
                (path.stem, "whole run" if time_s is None else f"{time_s:.1f} s", remark)
                for path, time_s, remark, _ in lines
            ],
            [line.remark for line in lines],
        )
        places = [line[:2] for line in lines]
        if chosen and chosen[:2] in places:
            self.table.selectRow(places.index(chosen[:2]))

    def _chosen(self) -> _Line | None:
        rows = self.table.selectionModel().selectedRows()
        return self._lines[rows[0].row()] if rows else None

    def _act(self, action: Callable[[_Line], None]) -> None:
        station = self._context.station
        try:
            if (line := self._chosen()) is None:
                raise InputError("Select a line first, or click a wave in the run order.")
            if station.state in IN_RUN and station.run and station.run.path == line.path:
                raise InputError("This run is still being recorded. Stop it first.")
            action(line)
        except InputError as error:
            say(self.problem, in_window_words(str(error)))
        else:
            say(self.problem, "")
            self.reason.clear()
            self._context.reload_choices()

    def _reject_wave(self, line: _Line) -> None:
        if line.result is None or line.time_s is None:
            raise InputError("That is rejected already. Undo brings it back.")
        rejecting.reject_wave(line.path, line.result, line.time_s, self.reason.text())

    def _reject_run(self, line: _Line) -> None:
        rejecting.reject_run(line.path, self.reason.text())

    def _undo(self, line: _Line) -> None:
        if line.result is not None:
            raise InputError("That wave is not rejected. Select a rejected one.")
        if line.time_s is None:
            rejecting.restore_run(line.path, self.reason.text())
        else:
            rejecting.restore_wave(line.path, line.time_s)
