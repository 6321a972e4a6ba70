"""The dialog that takes a note on runs, or the reason for rejecting them."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QLineEdit, QWidget

from app.gui.kit.context import Context
from app.gui.kit.widgets import STRETCH, ElidedLabel, button, column, label, row
from config.errors import TankdaqError
from config.text import counted


class RemarkDialog(QDialog):
    """It keeps to the runs that it was opened on, whatever is selected or recorded meanwhile."""

    def __init__(
        self,
        context: Context,
        verb: str,
        prompt: str,
        paths: Sequence[Path],
        save: Callable[[Path, str], None],
        parent: QWidget,
    ) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle(verb)
        self.setMinimumWidth(520)
        self._context, self._paths, self._save = context, list(paths), save
        names = ", ".join(path.stem for path in paths)
        heading = names if len(paths) == 1 else f"{counted(len(paths), 'run')}: {names}"
        self.text = QLineEdit()
        self.complaint = ElidedLabel(role="error", lines=2)
        self.save = button(verb, self._saved, "primary")
        self.save.setDefault(True)
        actions = row(STRETCH, button("Cancel", self.reject), self.save)
        parts = ElidedLabel(heading, "heading"), label(prompt, wrap=True), self.text, self.complaint
        self.setLayout(column(*parts, actions, margin=12))

    def _saved(self) -> None:
        try:
            while self._paths:  # after a failure, a second try is only for the runs that are left
                self._save(self._paths[0], self.text.text())
                del self._paths[0]
        except TankdaqError as error:
            self.complaint.setText(str(error))
        else:
            self.accept()
        self._context.reload_choices()
