"""The bar for writing a note during a run. It is part of the window, not a dialog."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QFrame, QLineEdit

from app.gui.kit.context import Context
from app.gui.kit.widgets import button, label, row, set_role
from app.workflows.live.states import State
from app.workflows.runs.rejecting import note_beside
from daq.recorder.messages import Ended


class NoteBar(QFrame):
    """A field for a note, which gets the time at which the bar opened, not that of saving."""

    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self._time_s = 0.0
        self._ended: Path | None = None  # the note's run, if it has ended meanwhile
        self.when = label()
        self.text = QLineEdit(placeholderText="What happened? Enter saves it; Esc drops it.")
        self.text.setAccessibleName("Note")
        self.text.returnPressed.connect(self._save)
        box = row(self.when, self.text, button("Save", self._save), button("Cancel", self.hide))
        box.setContentsMargins(14, 0, 8, 0)
        self.setLayout(box)
        set_role(self, "info")
        self.hide()
        context.reported.connect(self._follow)

    def open(self) -> None:
        station = self._context.station
        if not self.isVisible():
            if station.state not in (State.ARMED, State.RECORDING):
                self._context.tell("Notes are written during a run, and saved with it.")
                return
            recording = station.run if station.state is State.RECORDING else None
            self._time_s = recording.now_s if recording else 0.0
            self.when.setText(f"Note at {self._time_s:.1f} s")
            self._ended = None
            self.text.clear()
            self.show()
        self.text.setFocus()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.hide()
        else:
            super().keyPressEvent(event)

    def _follow(self, news: object) -> None:
        if isinstance(news, Ended) and self.isVisible() and self._ended is None:
            self._ended = news.path
            self.when.setText(f"Note at {self._time_s:.1f} s of {news.path.stem}")

    def _save(self) -> None:
        if text := self.text.text().strip():
            if self._ended is None:
                self._context.station.note(text, self._time_s)
            else:
                note_beside(self._ended, text, self._time_s)
            self._context.tell(f"Noted at {self._time_s:.1f} s.")
        self.hide()
