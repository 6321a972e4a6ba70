"""Small widgets and layouts. They never interpret a user's text as HTML."""

import html
import re
from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import QEvent, QSignalBlocker, QSize, Qt
from PySide6.QtGui import QFont, QFontMetrics, QHelpEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QHBoxLayout,
    QHeaderView,
    QLabel,
    QLayout,
    QLineEdit,
    QPushButton,
    QSizePolicy,
    QTableWidget,
    QTableWidgetItem,
    QToolTip,
    QVBoxLayout,
    QWidget,
)

from app.presentation.chart import Table
from app.presentation.terms import explain, key_to
from config.text import parse_number

STRETCH = None


def set_role(widget: QWidget, role: str) -> None:
    """Give a widget one of the theme's looks."""
    if widget.property("role") != role:
        widget.setProperty("role", role)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


def keep_room(widget: QWidget) -> None:
    """Keep a widget's room while it is hidden, so that its neighbours do not move."""
    policy = widget.sizePolicy()
    policy.setRetainSizeWhenHidden(True)
    widget.setSizePolicy(policy)


def label(text: str = "", role: str = "", wrap: bool = False) -> QLabel:
    """Return a label that never reads its text as HTML."""
    made = QLabel(text)
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setWordWrap(wrap)
    made.setProperty("role", role)
    return made


class ElidedLabel(QLabel):
    """Plain text that takes the room that it is given, and ends in "…" if that is too little.

    It never makes its layout larger. Text that is cut short is whole in the tool tip. Before it is
    cut, a single line is set in smaller type, down to the share `least` of its size.
    """

    def __init__(self, text: str = "", role: str = "", lines: int = 1, least: float = 1) -> None:
        super().__init__(text)
        self._lines, self._least = lines, least
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setProperty("role", role)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def sizeHint(self) -> QSize:
        self.ensurePolished()
        return QSize(0, self._lines * self.fontMetrics().lineSpacing())

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()

    def shown_lines(self) -> list[str]:
        """Return the lines as they are painted."""
        metrics, width = QFontMetrics(self._fitted_font()), self.contentsRect().width()
        lines: list[str] = []
        words = re.findall(r"\S+(?: %\S*)?", " ".join(self.text().split()))  # "95 %" is one
        while words and len(lines) < self._lines - 1:
            count = 1
            while count < len(words):
                if metrics.horizontalAdvance(" ".join(words[: count + 1])) > width:
                    break
                count += 1
            lines.append(" ".join(words[:count]))
            words = words[count:]
        lines += [" ".join(words)] if words else []
        return [metrics.elidedText(line, Qt.TextElideMode.ElideRight, width) for line in lines]

    @property
    def cut_short(self) -> bool:
        return " ".join(self.shown_lines()) != " ".join(self.text().split())

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and self.cut_short and not self.toolTip():
            QToolTip.showText(event.globalPos(), tip(self.text()), self)
            return True
        return super().event(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setFont(self._fitted_font())
            painter.drawText(self.contentsRect(), self.alignment(), "\n".join(self.shown_lines()))

    def _fitted_font(self) -> QFont:
        font, width = self.font(), self.contentsRect().width()
        least_points = self._least * font.pointSizeF()
        while font.pointSizeF() - 0.5 >= least_points:
            if QFontMetrics(font).horizontalAdvance(self.text()) < width:
                break
            font.setPointSizeF(font.pointSizeF() - 0.5)
        return font


def terms_line(*symbols: str) -> QLabel:
    """Return a line that explains symbols such as u_A, with more in its tool tip."""
    made = ElidedLabel(key_to(*symbols), "muted", least=0.75)
    made.setToolTip(tip("\n".join(map(explain, symbols))))
    return made


def say(line: QLabel, text: str, role: str | None = None) -> None:
    """Set a label's text and, if given, its role. Hide the label if the text is empty."""
    line.setText(text)
    line.setVisible(bool(text))
    if role is not None:
        set_role(line, role)


def say_briefly(line: QLabel, opening: str, texts: Sequence[str], joint: str, most: int) -> None:
    """Show the first few texts in a label, and all of them in its tool tip."""
    more = [f"and {len(texts) - most} more (hover to see them)."] if len(texts) > most else []
    say(line, opening + joint.join([*texts[:most], *more]) if texts else "")
    line.setToolTip(tip("\n".join(texts)))


def set_choices(box: QComboBox, choices: Sequence[tuple[str, Any]]) -> None:
    """Fill a combo box with (text, value) pairs, keeping its choice if that is still offered."""
    if list(choices) == [(box.itemText(n), box.itemData(n)) for n in range(box.count())]:
        return  # refilling would close the list if it is open
    with QSignalBlocker(box):
        chosen = box.currentData()
        box.clear()
        for text, value in choices:
            box.addItem(text, value)
        box.setCurrentIndex(max(0, box.findData(chosen)))


def set_items(box: QComboBox, names: Sequence[str]) -> None:
    """Fill a combo box with names, each of which is also its item's value."""
    set_choices(box, [(name, name) for name in names])


def tip(text: str) -> str:
    """Return text escaped for a tool tip, because Qt might otherwise read it as HTML."""
    return f"<p style='white-space:pre-wrap'>{html.escape(text)}</p>" if text else ""


def button(text: str, action: Callable[[], object], role: str = "", hint: str = "") -> QPushButton:
    made = QPushButton(text)
    made.setProperty("role", role)
    made.setToolTip(tip(hint))
    made.clicked.connect(lambda: action())
    return made


def row(*items: QWidget | QLayout | None, margin: int = 0) -> QBoxLayout:
    """Return a layout of the items side by side. STRETCH takes up the spare room."""
    return _filled(QHBoxLayout(), items, margin)


def column(*items: QWidget | QLayout | None, margin: int = 0) -> QBoxLayout:
    return _filled(QVBoxLayout(), items, margin)


def panels(*rows: Sequence[QWidget]) -> QBoxLayout:
    """Return a layout of rows of equal height, whose visible widgets share the width equally."""
    box = column()
    box.setContentsMargins(0, 6, 0, 0)
    for widgets in rows:
        line = row()
        for widget in widgets:
            widget.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
            line.addWidget(widget, 1)
        box.addLayout(line, 1)
    return box


def _filled(box: QBoxLayout, items: Sequence[QWidget | QLayout | None], margin: int) -> QBoxLayout:
    box.setContentsMargins(margin, margin, margin, margin)
    for item in items:
        if item is None:
            box.addStretch(1)
        elif isinstance(item, QLayout):
            box.addLayout(item)
        else:
            box.addWidget(item)
    return box


class NumberField(QLineEdit):
    """A field for a number with a decimal point or comma. `what` names it in error messages."""

    def __init__(self, what: str, value: float | None = None, blank: str = "") -> None:
        super().__init__()
        self.setAccessibleName(what)
        self.setPlaceholderText(blank)
        self.setMaximumWidth(90)
        self.set_value(value)

    def value(self) -> float:
        return parse_number(self.text(), self.accessibleName())

    def optional(self) -> float | None:
        return self.value() if self.text().strip() else None

    def set_value(self, value: float | None) -> None:
        self.setText("" if value is None else f"{value:.10g}")


class TextTable(QTableWidget):
    """Read-only rows of text, which keep their selection when they are refreshed.

    `empty` is shown while there are no rows.
    """

    def __init__(self, headings: Sequence[str], empty: str = "") -> None:
        super().__init__(0, len(headings))
        self.empty = empty
        self.setFrameShape(QTableWidget.Shape.NoFrame)
        self._set_headings(headings)
        self.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectRows)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        header = self.horizontalHeader()
        header.setSectionResizeMode(QHeaderView.ResizeMode.Interactive)
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        header.setStretchLastSection(True)
        header.setHighlightSections(False)

    def set_rows(self, rows: Sequence[Sequence[str]], hints: Sequence[str] = ()) -> None:
        self.setRowCount(len(rows))
        for index, cells in enumerate(rows):
            for place, text in enumerate(cells):
                item = QTableWidgetItem(text)
                item.setToolTip(tip(hints[index] if hints else "" if place else explain(text)))
                self.setItem(index, place, item)
        for place in range(self.columnCount() - 1):
            self.resizeColumnToContents(place)
            self.setColumnWidth(place, self.columnWidth(place) + 10)

    def show_table(self, table: Table, hints: Sequence[str] = ()) -> None:
        """Show a table's headings and rows. Its title and its note are for the caller to place."""
        self.setColumnCount(len(table.headings))
        self._set_headings(table.headings)
        self.set_rows(table.rows, hints)

    def _set_headings(self, headings: Sequence[str]) -> None:
        self.setHorizontalHeaderLabels(list(headings))
        for place, heading in enumerate(headings):
            if item := self.horizontalHeaderItem(place):
                item.setToolTip(tip(explain(heading)))

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self.rowCount():
            with QPainter(self.viewport()) as painter:
                painter.setPen(self.palette().placeholderText().color())
                area = self.viewport().rect().adjusted(12, 0, -12, 0)
                wrapped = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(area, wrapped, self.empty)

    def rows(self) -> list[list[str]]:
        places = range(self.columnCount())
        return [
            [item.text() if (item := self.item(index, place)) else "" for place in places]
            for index in range(self.rowCount())
        ]
