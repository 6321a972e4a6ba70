"""Messages and questions, shown in the window so that no dialog ever blocks a recording."""

from collections.abc import Callable

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QFrame

from app.gui.kit.widgets import button, label, row, set_role, tip
from app.workflows.live.station import Level

_LOOKS = {
    "warning": ("caution", "Warning: "),
    "error": ("fault", "Problem: "),
}
_INFO_MS = 12_000


class Banner(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.message = label(wrap=True)
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.news = label(role="good")  # for "info" messages; the shell places it
        self.news.setContentsMargins(0, 0, 10, 4)
        self.accept = button("", self._accept, "primary")
        self.dismiss = button("Dismiss", self.hide)
        self.level: Level = "info"
        self._action: Callable[[], object] | None = None
        self._timer = QTimer(self, singleShot=True, interval=_INFO_MS)
        self._timer.timeout.connect(self.news.clear)
        box = row(self.message, self.accept, self.dismiss)
        box.setContentsMargins(14, 5, 8, 5)
        box.setStretch(0, 1)
        self.setLayout(box)
        self.hide()

    def tell(self, text: str, level: Level = "info") -> None:
        """Show a message. "info" appears in `news` for a while; others stay until dismissed."""
        if level == "info":
            fitted = self.news.fontMetrics().elidedText(text, Qt.TextElideMode.ElideMiddle, 620)
            self.news.setText(fitted)
            self.news.setToolTip(tip(text))
            self._timer.start()
        else:
            self._present(text, level, None)

    def ask(self, text: str, answer: str, action: Callable[[], object]) -> None:
        """Show a question with a button labelled `answer`, which runs `action`."""
        self.accept.setText(answer)
        self._present(text, "warning", action)
        self.accept.setFocus()

    def withdraw(self) -> None:
        """Hide the banner if it shows a question. A message stays."""
        if self._action:
            self._action = None
            self.hide()

    def _present(self, text: str, level: Level, action: Callable[[], object] | None) -> None:
        self.level, self._action = level, action
        role, prefix = _LOOKS[level]
        set_role(self, role)
        self.message.setText(prefix + text)
        self.accept.setVisible(action is not None)
        self.dismiss.setText("Cancel" if action else "Dismiss")
        self.show()

    def _accept(self) -> None:
        action, self._action = self._action, None
        self.hide()
        if action:
            action()
