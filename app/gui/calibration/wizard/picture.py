"""A picture of the calibration step that the operator is to do next."""

import math

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QWidget

from app.gui.kit.plot import translucent
from app.gui.kit.theme import series_colour, themes
from app.workflows.calibration.directions import suspect_texts
from app.workflows.calibration.schedule import Step
from app.workflows.calibration.wizard import Wizard
from processing.calibration.loads import AXES, Vector, along

_WIDTH, _HEIGHT = 210, 180
_CENTRED = Qt.AlignmentFlag.AlignCenter


def _pen(colour: str, width: float = 1.5, dashed: bool = False) -> QPen:
    return QPen(QColor(colour), width, Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine)


def _write(painter: QPainter, at: QPointF, text: str, colour: str) -> None:
    painter.setPen(QColor(colour))
    painter.drawText(QRectF(at.x() - 70, at.y() - 10, 140, 20), _CENTRED, text)


def _arrow(painter: QPainter, tail: QPointF, tip: QPointF, colour: str, width: float = 7) -> None:
    span = tip - tail
    ahead = span / math.hypot(span.x(), span.y())
    side, neck = QPointF(-ahead.y(), ahead.x()) * (width + 3), tip - ahead * (2 * width + 5)
    painter.setPen(QPen(QColor(colour), width, c=Qt.PenCapStyle.FlatCap))
    painter.drawLine(tail, neck + ahead)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(colour))
    painter.drawPolygon(QPolygonF([tip, neck + side, neck - side]))
    painter.setBrush(Qt.BrushStyle.NoBrush)


def _projected(vector: Vector) -> QPointF:
    """Project a vector on the picture: z points up, x away to the right, and y away to the left."""
    x, y, z = vector
    return QPointF(0.92 * x - 0.75 * y, -0.25 * x - 0.42 * y - z)


class StepPicture(QWidget):
    def __init__(self, wizard: Wizard) -> None:
        super().__init__()
        self._wizard = wizard
        self.setFixedSize(_WIDTH, _HEIGHT)

    def paintEvent(self, event: QPaintEvent) -> None:
        wizard, stops = self._wizard, self._wizard.session.stops
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.fillRect(self.rect(), QColor(themes().current.panel))
            if wizard.current is None:
                font = painter.font()
                font.setPointSize(60)
                painter.setFont(font)
                painter.setPen(QColor(themes().current.muted))
                painter.drawText(self.rect(), _CENTRED, "?" if suspect_texts(wizard) else "✓")
                return
            step = stops[wizard.current].step
            before = (wizard.standing or step).amount
            reach = max(abs(stop.step.amount) for stop in stops) or 1.0
            if wizard.job.family.balance:
                _draw_balance(painter, step)
            elif wizard.job.family.probes:
                _draw_probe(painter, before / reach, step.amount / reach)
            else:
                _draw_dial(painter, before / reach, step.amount / reach)


def _draw_probe(painter: QPainter, before: float, wanted: float) -> None:
    """Draw a probe's move. `before` and `wanted` are heights, as fractions of the largest step."""
    theme, water_y = themes().current, 108
    painter.fillRect(QRectF(0, water_y, _WIDTH, _HEIGHT), translucent(series_colour(0), 70))
    _write(painter, QPointF(180, _HEIGHT - 12), "water", theme.muted)
    places = [(104, wanted, _pen(theme.text, 2.5), "to")]
    if wanted != before:
        places.append((38, before, _pen(theme.muted, 1.5, dashed=True), "from"))
    for x, share, pen, name in places:
        top = 48 - 26 * share
        painter.setPen(pen)
        painter.drawRect(QRectF(x - 13, top, 26, 14))
        for wire in (x - 6, x + 6):
            painter.drawLine(QPointF(wire, top + 14), QPointF(wire, top + 100))
        _write(painter, QPointF(x, top - 11), name, pen.color().name())
    if wanted != before:
        low, high = QPointF(168, 100), QPointF(168, 30)
        _arrow(painter, *((low, high) if wanted > before else (high, low)), series_colour(1), 12)
        _write(painter, QPointF(168, 14), "UP" if wanted > before else "DOWN", theme.text)


def _draw_dial(painter: QPainter, before: float, wanted: float) -> None:
    theme, centre = themes().current, QPointF(_WIDTH / 2, 104)

    def at(share: float, radius: float) -> QPointF:
        angle = math.radians(120 * share)
        return centre + QPointF(math.sin(angle), -math.cos(angle)) * radius

    painter.setPen(_pen(theme.muted))
    painter.drawArc(QRectF(centre.x() - 76, centre.y() - 76, 152, 152), -30 * 16, 240 * 16)
    for quarter in range(-4, 5):
        painter.drawLine(at(quarter / 4, 68), at(quarter / 4, 76))
    painter.setPen(_pen(theme.muted, 2, dashed=True))
    painter.drawLine(centre, at(before, 64))
    _arrow(painter, centre, at(wanted, 68), series_colour(1), 5)
    for share, text in ((-1, "−"), (0, "0"), (1, "+")):
        _write(painter, at(share, 88), text, theme.text)
    if wanted != before:
        _write(painter, QPointF(centre.x(), 160), "MORE" if wanted > before else "LESS", theme.text)


def _draw_balance(painter: QPainter, step: Step) -> None:
    theme, centre = themes().current, QPointF(_WIDTH / 2, 106)
    for axis, name in enumerate(AXES):
        ahead = _projected(along(axis))
        painter.setPen(_pen(theme.line, 1))
        painter.drawLine(centre - ahead * 60, centre)
        _arrow(painter, centre, centre + ahead * 82, theme.muted, 1)
        _write(painter, centre + ahead * 94, name, theme.text)
    painter.setPen(_pen(theme.text))
    painter.drawEllipse(centre, 16, 8)
    if step.pull is None:
        _write(painter, QPointF(centre.x(), _HEIGHT - 14), "no load", theme.text)
        return
    place, arm_m = centre, max(map(abs, step.pull.offset_m)) or 1.0
    painter.setPen(_pen(series_colour(0), 3))
    for axis, offset_m in enumerate(step.pull.offset_m):
        if offset_m:
            start, place = place, place + _projected(along(axis, 36 * offset_m / arm_m))
            painter.drawLine(start, place)
    ahead = _projected(step.pull.direction) / math.hypot(*step.pull.direction)
    _arrow(painter, place, place + ahead * 58, series_colour(1), 5)
