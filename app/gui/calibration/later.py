"""Analysing saved runs with later calibrations, and undoing that."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtWidgets import QComboBox, QWidget

from app.gui.calibration.reply import Reply
from app.gui.kit.context import Context, follow
from app.gui.kit.widgets import STRETCH, TextTable, column, label, row
from app.presentation.calibration.figures import when
from app.presentation.wording import in_window_words
from app.workflows.runs.later_calibrations import apply_later, restore_original
from app.workflows.runs.run_list import RunEntry
from config.errors import InputError
from processing.calibration.record import Calibration
from processing.calibration.validity import is_calibration_warning


def _cells(entry: RunEntry) -> list[str]:
    if entry.run is None or entry.choices is None:
        return [entry.path.stem, "", "", in_window_words(entry.problem)]
    header, later = entry.run.header, entry.choices.calibrations
    used = "its own"
    if later:
        count = sum(len(calibration.channels) for calibration in later)
        names = later[0].channels[0] if count == 1 else f"{count} channels"
        used = f"{names} of {when(max(calibration.made for calibration in later))}"
    flags = filter(is_calibration_warning, header.warnings)
    return [entry.path.stem, when(header.started), used, " ".join(flags)]


class LaterView(QWidget):
    """The "Apply to runs" tab, which lists the saved runs with the calibration that each uses."""

    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self._paths: list[Path] = []
        self.reply = reply = Reply()
        self.table = TextTable(("Run", "Recorded", "Calibration in use", "Flags"))
        self.which = QComboBox()
        self.which.addItems(["the first calibration after the run", "the latest calibration"])
        self.channel = QComboBox(sizeAdjustPolicy=QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.apply = reply.button("Apply to the chosen runs", self._apply, "primary")
        self.undo = reply.button("Go back to their own", self._undo, "large")
        hint = (
            "Choose runs to analyse with a calibration that was made after them. Their raw data "
            "and their own calibrations stay as they are, and their results say what was used."
        )
        keys = row(
            label("Use"), self.which, label("for"), self.channel, self.apply, self.undo, STRETCH
        )
        self.setLayout(column(label(hint, "muted", wrap=True), self.table, keys, reply, margin=10))
        follow(self, self._show, context.runs_changed, context.rig_changed)

    def _show(self) -> None:
        chosen = self.channel.currentText()
        self.channel.clear()
        self.channel.addItems(["all channels", *self._context.station.rig.input_names])
        self.channel.setCurrentText(chosen)
        self._paths = [entry.path for entry in self._context.runs]
        rows = [_cells(entry) for entry in self._context.runs]
        self.table.set_rows(rows, [cells[-1] for cells in rows])

    def _names(self) -> list[str]:
        return [self.channel.currentText()] if self.channel.currentIndex() > 0 else []

    def _apply(self) -> None:
        history, names = self._context.campaign.calibrations.history(), self._names()
        latest = self.which.currentIndex() == 1
        self._change(lambda path: apply_later(path, history, names, latest))

    def _undo(self) -> None:
        names = self._names()
        self._change(lambda path: restore_original(path, names))

    def _change(self, change: Callable[[Path], list[Calibration]]) -> None:
        paths = [self._paths[index.row()] for index in self.table.selectionModel().selectedRows()]
        if not paths:
            raise InputError("Choose runs in the table." if self._paths else "Record a run first.")

        def work(_progress: object) -> tuple[int, list[str]]:
            changed, problems = 0, []
            for path in paths:
                try:
                    changed += bool(change(path))
                except InputError as error:
                    problems.append(str(error))
            return changed, problems

        def done(result: tuple[int, list[str]]) -> None:
            changed, problems = result
            text = " ".join([f"Runs changed: {changed} of {len(paths)}.", *problems[:1]])
            self.reply.say(text, "error" if problems else "good")
            self._context.reload_choices()

        self._context.tasks.start("", work, done)
