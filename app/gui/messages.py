"""The strip under the controls, whose room is always kept, and the list of past messages."""

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtWidgets import QDialog, QListWidget, QSizePolicy, QWidget

from app.gui.kit.banner import MESSAGE_LINES, OPENINGS, PastMessage
from app.gui.kit.context import Context
from app.gui.kit.needs import NeedButtons, for_rig
from app.gui.kit.widgets import STRETCH, button, column, row

_IDLE_MS = 8000


class MessageList(QDialog):
    """Every message since the window opened, in full, newest first."""

    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Messages")
        self._past = context.banner.past
        self.list = QListWidget()
        self.list.setWordWrap(True)
        self.list.setAlternatingRowColors(True)
        self.list.setSpacing(3)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setTextElideMode(Qt.TextElideMode.ElideNone)
        self.list.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.setLayout(column(self.list, row(STRETCH, button("Close", self.hide)), margin=8))
        self.resize(760, 420)
        self.list.addItem("The window was opened.")
        for message in self._past:
            self._add(message)
        context.banner.remembered.connect(self._add)

    def _add(self, message: PastMessage) -> None:
        opening = OPENINGS.get(message.level, "")
        self.list.insertItem(0, f"{message.when:%H:%M:%S}   {opening}{message.text}")
        self.list.takeItem(len(self._past) + 1)


class MessageStrip(QWidget):
    """A row of fixed height, which the bands that are shown share. With none, `idle` has it."""

    def __init__(self, context: Context, state: QWidget, idle: QWidget) -> None:
        super().__init__()
        self._context = context
        self._idle = idle
        self._bands: list[QWidget] = []
        self._unread = 0
        self.list: MessageList | None = None
        self.opener = button("Messages", self.open_list, hint="Read the past messages (Ctrl+M).")
        self.opener.setFixedWidth(self.fontMetrics().horizontalAdvance("Messages (00)") + 16)
        self._idle_time = QTimer(self, singleShot=True, interval=_IDLE_MS)
        self._idle_time.timeout.connect(self._show_idle)
        self._row = row(idle)
        self._row.setStretch(0, 1)
        self._row.setSpacing(4)
        room = QWidget()
        room.setLayout(self._row)
        room.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        box = row(state, room, self.opener)
        box.setStretch(1, 1)
        box.setContentsMargins(8, 2, 8, 0)
        self.setLayout(box)
        self.setFixedHeight(MESSAGE_LINES * self.fontMetrics().lineSpacing() + 10)
        self.add(context.banner)
        self.needs = NeedButtons(for_rig(context), most=1)
        context.banner.box.insertWidget(2, self.needs)
        context.banner.presented.connect(self.needs.show_needs)
        context.banner.remembered.connect(self._count)
        context.banner.list_wanted.connect(self.open_list)

    def add(self, band: QWidget) -> None:
        """Add a band before the others. It takes its share of the row while it is shown."""
        self._bands.append(band)
        self._row.insertWidget(1, band, 2)
        band.installEventFilter(self)

    def show_idle_too(self) -> None:
        """Give `idle` a share of the row for a while, even if there are bands."""
        self._idle_time.start()
        self._show_idle()

    def open_list(self) -> None:
        self.list = self.list or MessageList(self._context, self)
        self.list.show()
        self.list.raise_()
        self._unread = 0
        self.opener.setText("Messages")

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.ShowToParent, QEvent.Type.HideToParent):
            self._show_idle()
        return False

    def _show_idle(self) -> None:
        free = all(band.isHidden() for band in self._bands)
        self._idle.setVisible(free or self._idle_time.isActive())

    def _count(self, message: PastMessage) -> None:
        if message.level in ("warning", "error") and not (self.list and self.list.isVisible()):
            self._unread += 1
            self.opener.setText(f"Messages ({min(self._unread, 99)})")
