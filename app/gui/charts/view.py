"""The base of the views of live signals: pause, span, and a window of their own."""

from dataclasses import replace
from typing import Any, ClassVar

from PySide6.QtCore import Signal
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QComboBox, QLayout, QWidget

from app.gui.kit.context import Context, follow
from app.gui.kit.own_window import own_window_button
from app.gui.kit.theme import SERIES
from app.gui.kit.widgets import ElidedLabel, button, column, keep_room, row, set_choices, set_role
from app.workflows.charts.layout import ViewLayout, WindowLayout
from app.workflows.charts.pausing import Pause

_SPANS_S = (2.0, 5.0, 10.0, 20.0, 30.0, 60.0, 120.0, 300.0)
_PAUSE, _RESUME = "❚❚ Pause", "▶ Resume"
_BORDER = 3


class ChartView(QWidget):
    """A view whose choices are all in `arrangement`, so that they can be kept and copied."""

    title: ClassVar[str]
    standard: ClassVar[ViewLayout] = ViewLayout()

    arranged = Signal()  # `arrangement` is new
    pause_changed = Signal(bool)

    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self._was_paused = False
        self.arrangement = self.standard
        self.pause = Pause(context.station)
        self.pause_button = button(
            _RESUME, self.toggle_pause, hint="Hold this chart still. A recording goes on."
        )
        self.pause_button.setFixedWidth(self.pause_button.sizeHint().width() + 6)
        self.pause_button.setText(_PAUSE)
        keep_room(self.pause_button)
        self.span = QComboBox()
        self.span.setAccessibleName("Span")
        self.span.activated.connect(lambda: self.choose_span(self.span.currentData()))
        self.hint = ElidedLabel(role="muted")
        self.hint.setContentsMargins(6, 0, 6, 0)
        self.hint.setFixedHeight(self.pause_button.sizeHint().height())
        self.own_window = own_window_button(self)
        context.ticked.connect(self._check_pause)  # also while hidden, to let a closed run go

    def arrange(self, arrangement: ViewLayout) -> None:
        self.arrangement = arrangement
        spans_s = sorted({*_SPANS_S, arrangement.span_s})
        set_choices(self.span, [(f"Last {span_s:g} s", span_s) for span_s in spans_s])
        self.span.setCurrentIndex(spans_s.index(arrangement.span_s))
        self.arranged.emit()

    def change(self, **choices: Any) -> None:
        self.arrange(replace(self.arrangement, **choices))

    def choose_span(self, span_s: float) -> None:
        self.change(span_s=span_s)

    def window_layout(self, part: QWidget) -> WindowLayout:
        """Describe a window that shows this view, or only that `part` of it if it is one chart."""
        return WindowLayout(self.title, self.arrangement)

    def toggle_pause(self) -> None:
        if self.pause.paused:
            self.pause.resume()
        else:
            self.pause.pause()
        self._check_pause()

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.pause.paused:
            with QPainter(self) as painter:
                painter.setPen(QPen(QColor(SERIES[1]), 2 * _BORDER))
                painter.drawRect(self.rect())

    def _lay_out(self, tools: list[QWidget], last: list[QWidget], body: QWidget | QLayout) -> None:
        """Put the controls above the `body`, with the hint between `tools` and `last`."""
        top = row(self.pause_button, self.span, *tools, self.hint, *last, self.own_window)
        top.setStretchFactor(self.hint, 1)
        top.setSpacing(4)
        box = column(top, body, margin=_BORDER)
        box.setStretch(1, 1)
        box.setSpacing(3)
        self.setLayout(box)
        self.arrange(self.standard)
        follow(self, self._frame, self._context.framed)

    def _frame(self) -> None:
        raise NotImplementedError

    def _pause_turned(self) -> None:
        """Start to show the paused moment, or the present one."""

    def _check_pause(self) -> None:
        self.pause.update()
        self.pause_button.setVisible(self.pause.paused or self._context.station.replay is None)
        if (paused := self.pause.paused) != self._was_paused:
            self._was_paused = paused
            self.pause_button.setText(_RESUME if paused else _PAUSE)
            self._say("")
            self._pause_turned()
            self.update()
            self.pause_changed.emit(paused)

    def _say(self, text: str, worrying: bool = False) -> None:
        """Show a hint. While the chart is paused, the hint says that first."""
        paused = self.pause.text
        self.hint.setText(f"{paused} {text if worrying else ''}".strip() if paused else text)
        set_role(self.hint, "paused" if paused else "warning" if worrying else "muted")
