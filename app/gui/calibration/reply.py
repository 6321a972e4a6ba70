"""The label that shows the outcome of an action on the page where it was taken."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QPushButton

from app.gui.kit.widgets import button, set_role
from app.presentation.wording import in_window_words
from config.errors import TankdaqError


class Reply(QLabel):
    """A line that holds the answer to the last action: what was done, or why it was not."""

    def __init__(self) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(True)

    def say(self, text: str, role: str = "good") -> None:
        self.setText(in_window_words(text))
        set_role(self, role)

    def attempt(self, action: Callable[[], object]) -> None:
        """Run `action`, and show here any TankdaqError that it raises."""
        self.clear()
        try:
            action()
        except TankdaqError as error:
            self.say(str(error), "error")

    def button(
        self, text: str, action: Callable[[], object], role: str = "", hint: str = ""
    ) -> QPushButton:
        """Return a button that shows its action's errors in this label."""
        return button(text, lambda: self.attempt(action), role, hint)
