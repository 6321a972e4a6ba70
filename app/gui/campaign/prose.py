"""The editor of the report's prose. It saves as the user types."""

from pathlib import Path

from PySide6.QtCore import QSignalBlocker, QTimer
from PySide6.QtWidgets import QLineEdit, QListWidget, QPlainTextEdit, QWidget

from app.gui.kit.context import Context
from app.gui.kit.dialogs import choose_file
from app.gui.kit.widgets import ElidedLabel, button, column, label, row, set_role
from app.report.prose import SECTIONS
from app.report.prose_draft import DraftSection, ProseDraft
from config.errors import TankdaqError

_PAUSE_MS = 1000
_OPENING = "A summary or a foreword, before the first section. It may stay empty."
_EMPTY = "Type this section's text. A blank line starts a new paragraph."
_PICTURES = "Pictures (*.png *.jpg *.jpeg *.gif)"


class ProseEditor(QWidget):
    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent)
        self._context = context
        self._draft: ProseDraft | None = None  # None while the file cannot be read
        self._problem = ""  # why the last edits are not saved
        self.title = QLineEdit(
            placeholderText="Without one, the report is named after its campaign"
        )
        self.sections = QListWidget()
        self.new_section = QLineEdit(placeholderText="New section's heading")
        self.add = button("Add", self._add_section)
        self.hint, self.state = ElidedLabel(), ElidedLabel(role="muted", lines=2)
        self.text = QPlainTextEdit(placeholderText=_EMPTY, tabChangesFocus=True)
        self.picture = button("Add a picture…", self._choose_picture)
        left = QWidget()
        left.setFixedWidth(250)
        left.setLayout(column(self.sections, row(self.new_section, self.add)))
        above = row(self.hint, self.picture)
        above.setStretch(0, 1)
        halves = row(left, column(above, self.text, self.state))
        self.setLayout(column(row(label("Title"), self.title), halves))
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._pause.timeout.connect(self.synchronise)
        self.title.textChanged.connect(self._edited)
        self.text.textChanged.connect(self._edited)
        self.sections.currentRowChanged.connect(self._show_section)
        self.new_section.returnPressed.connect(self._add_section)
        self.synchronise()

    def loss(self) -> str:
        """Save the text, and return what closing would lose if that fails."""
        self.synchronise()
        unsaved = self._draft and self._draft.unsaved
        return f"The report's text is not saved. {self._problem}" if unsaved else ""

    def synchronise(self) -> None:
        """Save any edits, or else take up what another program has written into the file."""
        self._pause.stop()
        try:
            if self._draft is None:
                self._draft = ProseDraft(self._context.campaign)
                self._show_draft(1)
            elif copy := self._draft.save():
                told = f"Another program changed the report's text. Its version is in {copy.name}."
                self._context.tell(told, "warning")
            elif self._draft.take_up_changes():
                self._show_draft(self.sections.currentRow())
        except (TankdaqError, OSError) as error:
            self._problem = str(error)
            self._say(f"{'Not saved. ' if self._draft else ''}{error}", "error")
        else:
            self._say("Your text is saved with the campaign as you type.")
        self.setEnabled(self._draft is not None)

    def add_picture(self, source: Path) -> None:
        assert self._draft
        try:
            self.text.insertPlainText(f"\n\n{self._draft.add_picture(source)}\n\n")
        except (TankdaqError, OSError) as error:
            self._say(str(error), "error")
        self.text.setFocus()

    def _choose_picture(self) -> None:
        choose_file(self, "Add a picture", Path.home(), _PICTURES, self.add_picture)

    def _add_section(self) -> None:
        assert self._draft
        try:
            self._show_draft(self._draft.add_section(self.new_section.text()))
        except TankdaqError as error:
            self._say(str(error), "error")
            self.new_section.setFocus()
        else:
            self.new_section.clear()
            self.text.setFocus()

    def _say(self, text: str, role: str = "muted") -> None:
        self.state.setText(text)
        set_role(self.state, role)

    def _show_draft(self, place: int) -> None:
        assert self._draft
        with QSignalBlocker(self.title), QSignalBlocker(self.sections):
            self.title.setText(self._draft.title)
            self.sections.clear()
            self.sections.addItems([_entry(section) for section in self._draft.sections])
            self.sections.setCurrentRow(min(max(place, 0), self.sections.count() - 1))
        self._show_section()

    def _show_section(self) -> None:
        if self._draft and (place := self.sections.currentRow()) >= 0:
            section = self._draft.sections[place]
            self.hint.setText(SECTIONS.get(section.name, section.name or _OPENING))
            with QSignalBlocker(self.text):
                self.text.setPlainText(section.text)

    def _edited(self) -> None:
        if self._draft:
            section = self._draft.sections[self.sections.currentRow()]
            # toPlainText would turn a no-break space, as in "3 m", into a plain one.
            raw = self.text.document().toRawText()
            section.text = raw.replace("\u2029", "\n").replace("\u2028", "\n")
            self._draft.title = self.title.text()
            self.sections.currentItem().setText(_entry(section))
            if not self._pause.isActive():
                self._pause.start()


def _entry(section: DraftSection) -> str:
    state = "written" if section.written else "to write" if section.name in SECTIONS else "empty"
    return f"{'✓' if section.written else '○'}  {section.name or 'Opening'} ({state})"
