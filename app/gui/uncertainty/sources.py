"""All of a result's sources, as a cause-and-effect diagram and as a table."""

from collections import defaultdict

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import (
    QColor,
    QContextMenuEvent,
    QFont,
    QFontMetricsF,
    QPainter,
    QPaintEvent,
    QPen,
)
from PySide6.QtWidgets import QWidget

from app.gui.kit.context import follow
from app.gui.kit.pictures import offer_pictures
from app.gui.kit.theme import themes
from app.gui.kit.widgets import TextTable, column
from app.gui.uncertainty.page import UncertaintyPage
from app.presentation.budget import SOURCE_HEADINGS, sentence, source_rows
from processing.uncertainty.budget import Share

_HEAD_WIDTH = 130.0
_SLANT = 34.0  # how far a bone leans back
_MARGIN = 8.0
_STRONG = 0.15  # a share that is shown in bold
_Align = Qt.AlignmentFlag


class Fishbone(QWidget):
    """A cause-and-effect diagram. Bones alternate above and below, the largest nearest the head."""

    def __init__(self) -> None:
        super().__init__()
        self.effect = ""
        self.bones: list[tuple[str, list[Share]]] = []
        self.setMinimumSize(400, 200)
        self.setAccessibleName("Cause-and-effect diagram")

    def show_shares(self, effect: str, shares: tuple[Share, ...]) -> None:
        bones = defaultdict(list)
        for share in shares:
            bones[share.branch].append(share)
        self.effect = effect
        self.bones = sorted(bones.items(), key=lambda bone: -sum(s.share for s in bone[1]))
        self.update()

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if self.bones:
            offer_pictures([self], event.globalPos())

    def paintEvent(self, event: QPaintEvent) -> None:
        theme = themes().current
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.fillRect(self.rect(), QColor(theme.panel))
            if not self.bones:
                painter.setPen(QColor(theme.muted))
                painter.drawText(self.rect(), _Align.AlignCenter, "The causes are drawn here.")
                return
            # The spine leaves each side room in proportion to its fullest bone.
            above, below = (
                2 + max((len(shares) for _, shares in self.bones[side::2]), default=0)
                for side in (0, 1)
            )
            spine_y = self.height() * above / (above + below)
            neck_x = self.width() - _HEAD_WIDTH - _MARGIN
            room = (neck_x - _MARGIN - 10) / ((len(self.bones) + 1) // 2)
            self._draw_head(painter, QPointF(neck_x, spine_y))
            for place, (branch, shares) in enumerate(self.bones):
                root = QPointF(neck_x - 10 - place // 2 * room, spine_y)
                end_y = self.height() - _MARGIN if place % 2 else _MARGIN
                self._draw_bone(painter, branch, shares, root, end_y, room)

    def _draw_head(self, painter: QPainter, neck: QPointF) -> None:
        theme = themes().current
        painter.setPen(QPen(QColor(theme.accent), 3))
        painter.drawLine(QPointF(_MARGIN, neck.y()), neck)
        box = QRectF(neck.x(), neck.y() - 32, _HEAD_WIDTH, 64)
        painter.drawRoundedRect(box, 6, 6)
        painter.setPen(QColor(theme.text))
        painter.setFont(self._font(bold=True))
        painter.drawText(box, _Align.AlignCenter | Qt.TextFlag.TextWordWrap, self.effect)

    def _draw_bone(
        self,
        painter: QPainter,
        branch: str,
        shares: list[Share],
        root: QPointF,
        end_y: float,
        room: float,
    ) -> None:
        theme = themes().current
        total = sum(share.share for share in shares)
        pitch = min(abs(end_y - root.y()) / (len(shares) + 1.2), 32.0)
        step = QPointF(-_SLANT / (len(shares) + 1), pitch if end_y > root.y() else -pitch)
        tip = root + step * (len(shares) + 0.7)
        painter.setPen(QPen(QColor(theme.accent), 1 + 4 * total))
        painter.drawLine(root, tip)
        known = any(share.u is not None for share in shares)
        heading = f"{branch}  {_per_cent(total)}" if known else branch
        self._write(painter, heading, tip, room - _SLANT, theme.accent, True)
        for place, share in enumerate(reversed(shares)):
            joint = root + step * (place + 0.7)
            painter.setPen(QPen(QColor(theme.muted), 1))
            painter.drawLine(joint, joint - QPointF(9, 0))
            size = "missing" if share.u is None else _per_cent(share.share)
            colour = theme.warning if share.u is None else theme.text
            text = f"{sentence(share.title)}:  {size}"
            self._write(painter, text, joint, room - _SLANT, colour, share.share >= _STRONG)

    def _write(
        self, painter: QPainter, text: str, end: QPointF, room: float, colour: str, bold: bool
    ) -> None:
        font = self._font(bold)
        fitted = QFontMetricsF(font).elidedText(text, Qt.TextElideMode.ElideMiddle, room - 13)
        painter.setFont(font)
        painter.setPen(QColor(colour))
        box = QRectF(end.x() - room, end.y() - 12, room - 13, 24)
        painter.drawText(box, _Align.AlignRight | _Align.AlignVCenter, fitted)

    def _font(self, bold: bool) -> QFont:
        font = QFont(self.font())
        font.setBold(bold)
        return font


class SourcesView(QWidget):
    def __init__(self, page: UncertaintyPage) -> None:
        super().__init__()
        self._page = page
        self.diagram = Fishbone()
        self.table = TextTable(SOURCE_HEADINGS, "Every source is listed here.")
        box = column()
        box.setContentsMargins(0, 6, 0, 0)
        box.addWidget(self.diagram, 5)
        box.addWidget(self.table, 3)
        self.setLayout(box)
        follow(self, self._draw, page.changed)

    def _draw(self) -> None:
        assessment, key = self._page.assessment, self._page.key
        if assessment and key:
            effect = assessment.title(key)
            self.diagram.show_shares(effect, assessment.budgets[key].shares)
        else:
            self.diagram.show_shares("", ())
        self.table.set_rows(source_rows(assessment, key) if assessment and key else [])


def _per_cent(share: float) -> str:
    return f"{100 * share:.0f} %" if share >= 0.005 else "under 1 %"
