"""The tables beside the Overview: the cursors' readings, the events, and the results."""

import math
from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QHeaderView

from app.gui.kit.widgets import TextTable
from app.gui.lanes.groups import ChannelGroup
from app.gui.lanes.trace_item import SIGNS
from app.gui.overview.showing import Showing
from app.presentation.chart import axis_label
from app.presentation.figures import result_text
from app.presentation.summary import summary_rows
from app.workflows.overview.overview import Picture
from daq.runs.header import Event
from processing.uncertainty.assessment import Assessment


def _numbers(a: float, b: float) -> list[str]:
    """Format a, b and b − a to the same decimal place: four digits of the greater of a and b."""
    greatest = max((abs(value) for value in (a, b) if math.isfinite(value)), default=0.0)
    places = max(0, 3 - math.floor(math.log10(greatest))) if greatest else 0
    form = f"z.{places}f" if places < 9 and greatest < 1e9 else ".4g"
    return [format(value, form) if math.isfinite(value) else "–" for value in (a, b, b - a)]


class CursorTable(TextTable):
    def __init__(self) -> None:
        super().__init__(("", "A", "B", "B − A"))
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)  # a long name keeps its unit
        header = self.horizontalHeader()
        header.setStretchLastSection(False)
        header.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)

    def fill(self, picture: Picture, groups: Sequence[ChannelGroup], showing: Showing) -> None:
        setup = picture.layers[0].setup
        (a_s, b_s), (at_a, at_b) = picture.view.cursors_s, picture.readings
        apart_s = (b_s - a_s) * showing.clock
        rows = [
            ["Time (s)", *(showing.moment(t, setup.rate_hz) for t in (a_s, b_s, b_s - a_s))],
            ["1/Δt (Hz)", "", "", f"{1 / abs(apart_s):.4g}" if apart_s else "–"],
        ]
        for group in groups:
            for column in group.columns:
                a, b = ((at[column] - group.offset) / group.size for at in (at_a, at_b))
                name = axis_label(setup.rig.names[column], group.unit)
                rows.append([name, *_numbers(a, b)])
        self.set_rows(rows, [row[0] for row in rows])
        self.resizeColumnToContents(3)


class EventTable(TextTable):
    chosen = Signal(float)  # the time of the event that was clicked

    def __init__(self) -> None:
        super().__init__(("Time (s)", "Notes and alarms"), "This run has none.")
        self._shown: tuple[list[Event], float] | None = None
        self.cellClicked.connect(self._clicked)
        self.cellActivated.connect(self._clicked)

    def fill(self, events: list[Event], showing: Showing) -> None:
        if (events, showing.clock) != self._shown:
            self._shown = (events, showing.clock)
            texts = [f"{SIGNS.get(e.kind, '')} {e.kind.capitalize()}: {e.text}" for e in events]
            times = [f"{event.time_s * showing.clock:.1f}" for event in events]
            rows = list(zip(times, texts, strict=True))
            self.set_rows(rows, texts)

    def _clicked(self, index: int, _: int) -> None:
        if self._shown and index < len(self._shown[0]):
            self.chosen.emit(self._shown[0][index].time_s)


class ResultTable(TextTable):
    def __init__(self) -> None:
        super().__init__(("This run", "Value ± U95"), "This run has no results.")

    def fill(self, assessment: Assessment | None, showing: Showing) -> None:
        if assessment is None:
            self.set_rows([])
            return
        rig = assessment.runs[0].setup.rig
        keys = [row.key for row in summary_rows(assessment)]
        texts = [result_text(k, assessment.quantities[k], rig, showing.froude) for k in keys]
        self.set_rows(list(zip(map(assessment.title, keys), texts, strict=True)))
