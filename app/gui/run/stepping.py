"""Going from a replay to the run before it or after it."""

from functools import partial
from pathlib import Path

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QToolButton, QWidget

from app.gui.kit.context import Context, follow
from app.gui.kit.widgets import row, tip
from app.workflows.runs.run_list import neighbours
from config.errors import TankdaqError

_BUTTONS = (("← Run", "Alt+Left"), ("Run →", "Alt+Right"))


class RunStepper(QWidget):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self._paths: tuple[Path | None, Path | None] = None, None
        self.buttons = QToolButton(self), QToolButton(self)
        for place, (text, key) in enumerate(_BUTTONS):
            self.buttons[place].setText(text)
            self.buttons[place].setShortcut(QKeySequence(key))
            self.buttons[place].clicked.connect(partial(self._open, place))
        self.setLayout(row(*self.buttons))
        follow(self, self._show, context.replay_opened, context.runs_changed)

    def _show(self) -> None:
        replay = self._context.station.replay
        self._paths = neighbours(self._context.runs, replay.run.path) if replay else (None, None)
        for each, path, (_, key) in zip(self.buttons, self._paths, _BUTTONS, strict=True):
            each.setEnabled(path is not None)
            each.setToolTip(tip(f"{path.stem} ({key})" if path else ""))

    def _open(self, place: int, _checked: bool = False) -> None:
        if path := self._paths[place]:
            try:
                self._context.open_run(path)
            except TankdaqError as error:
                self._context.tell(str(error), "error")
