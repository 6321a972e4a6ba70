"""Messages and questions, shown in the window so that no dialog ever blocks a recording."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime

from PySide6.QtCore import QTimer, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame

from app.gui.kit.widgets import ElidedLabel, button, row, set_role
from app.presentation.wording import in_window_words, worded
from app.workflows.live.states import Level

MESSAGE_LINES = 3  # the strip's height
OPENINGS = {"success": "Done: ", "warning": "Warning: ", "error": "Problem: "}
_ROLES = {"success": "done", "warning": "caution", "error": "fault"}
_INFO_MS = 12_000
_MOST_KEPT = 1000


@dataclass(frozen=True)
class PastMessage:
    when: datetime
    level: Level
    text: str


class Banner(QFrame):
    remembered = Signal(object)  # a PastMessage
    presented = Signal(object)  # what the message needs; the strip offers buttons to it
    list_wanted = Signal()  # the message is too long for the strip

    def __init__(self) -> None:
        super().__init__()
        self.past: deque[PastMessage] = deque(maxlen=_MOST_KEPT)
        self.message = ElidedLabel(lines=MESSAGE_LINES)
        self.news = ElidedLabel(role="good")  # for "info" messages; the shell places it
        self.read_all = button("Read all", self.list_wanted.emit)
        self.accept = button("", self._accept, "primary")
        self.dismiss = button("Dismiss", self.hide)
        self.told = ""  # the message on show, as it was given
        self._action: Callable[[], object] | None = None
        self._timer = QTimer(self, singleShot=True, interval=_INFO_MS)
        self._timer.timeout.connect(self.news.clear)
        self.box = box = row(self.message, self.read_all, self.accept, self.dismiss)
        box.setContentsMargins(14, 0, 8, 0)
        box.setStretch(0, 1)
        self.setLayout(box)
        self.hide()

    def tell(self, text: str, level: Level = "info") -> None:
        """Show a message. "info" appears in `news` for a while; others stay until dismissed."""
        self.remember(text, level)
        if level == "info":
            self.news.setText(in_window_words(text))
            self._timer.start()
        else:
            self._present(text, level, None)

    def remember(self, text: str, level: Level) -> None:
        """Add to the past messages, without showing anything."""
        self.past.append(PastMessage(datetime.now(UTC).astimezone(), level, in_window_words(text)))
        self.remembered.emit(self.past[-1])

    def ask(
        self, text: str, answer: str, action: Callable[[], object], level: Level = "warning"
    ) -> None:
        """Show a question with a button labelled `answer`, which runs `action`."""
        self.remember(text, level)
        self.accept.setText(answer)
        self._present(text, level, action)
        self.accept.setFocus()

    def withdraw(self) -> None:
        """Hide the banner if it shows a question. A message stays."""
        if self._action:
            self._action = None
            self.hide()

    def _present(self, text: str, level: Level, action: Callable[[], object] | None) -> None:
        self.told, self._action = text, action
        set_role(self, _ROLES[level])
        shown = worded(text)
        self.message.setText(shown.text if action else OPENINGS[level] + shown.text)
        self.presented.emit(shown.needs)
        self.read_all.hide()
        self.accept.setVisible(action is not None)
        self.dismiss.setText("Cancel" if action and level == "warning" else "Dismiss")
        self.show()
        QTimer.singleShot(0, self, self._offer_all)

    def resizeEvent(self, event: QResizeEvent) -> None:
        QTimer.singleShot(0, self, self._offer_all)

    def _offer_all(self) -> None:
        self.read_all.setVisible(self.message.cut_short)

    def _accept(self) -> None:
        action, self._action = self._action, None
        self.hide()
        if action:
            action()
