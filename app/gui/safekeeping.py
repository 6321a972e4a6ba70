"""The dialog for the campaign's backup, and for checking its files."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QPlainTextEdit, QWidget

from app.gui.kit.context import Context
from app.gui.kit.dialogs import choose_folder
from app.gui.kit.tasks import Progress
from app.gui.kit.widgets import STRETCH, button, column, label, row, say
from app.presentation.wording import in_window_words
from app.workflows.verifying import Verification, repair, verify
from config.errors import TankdaqError
from daq.campaign.backup import backup_folder, catch_up, name_backup_folder
from daq.recorder.disk.recovery import Recovered, recover


class SafekeepingDialog(QDialog):
    """Where the second copy is, and whether the campaign and that copy are whole."""

    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Backup and checks")
        self.resize(760, 440)
        self._context = context
        self._damaged: list[Path] = []
        self._folder: Path | None = None
        self.place, self.state = label(wrap=True), label(role="warning", wrap=True)
        self.choose = button("Choose a folder…", self._browse)
        self.stop = button("Stop backing up", lambda: self.back_up_to(None))
        self.check = button("Check the campaign", lambda: self._check(context.campaign.folder))
        self.check_copy = button(
            "Check the backup", lambda: self._check(self._folder) if self._folder else None
        )
        hint = "Restore from the backup, or else salvage what is sound. The damaged file is kept."
        self.repair = button("Repair", self._repair, "primary", hint)
        self.repair.hide()
        self.rebuild = button("Rebuild unfinished runs", self._rebuild, hint="From their journals.")
        self.summary = label(wrap=True)
        self.findings = QPlainTextEdit(readOnly=True)
        self.findings.setPlaceholderText("A check reads every sample, and names each damaged file.")
        self.setLayout(
            column(
                label("Backup", "heading"),
                self.place,
                self.state,
                row(self.choose, self.stop, STRETCH),
                label("Checks", "heading"),
                row(self.check, self.check_copy, self.rebuild, self.repair, STRETCH),
                self.summary,
                self.findings,
                row(STRETCH, button("Close", self.reject)),
                margin=12,
            )
        )
        context.ticked.connect(self._show_state)
        self._show_folder()

    def back_up_to(self, folder: Path | None) -> None:
        campaign = self._context.campaign
        self._context.tasks.start(
            "",
            lambda _: name_backup_folder(campaign, folder),
            lambda _: self._show_folder(),
            self._fail,
            owner=self,
        )

    def _browse(self) -> None:
        start = self._folder.parent if self._folder else Path.home()
        choose_folder(self, "Keep a second copy in", start, self.back_up_to)

    def _show_folder(self) -> None:
        try:
            self._folder = backup_folder(self._context.campaign)
        except TankdaqError as error:
            self._fail(str(error))
        self.place.setText(
            f"Each finished run, calibration and amendment is copied to {self._folder}."
            if self._folder
            else "There is no second copy. Choose a folder on another drive."
        )
        for each in (self.stop, self.check_copy):
            each.setEnabled(self._folder is not None)
        self._context.backups.wake()

    def _show_state(self) -> None:
        say(self.state, in_window_words(self._context.backups.state.problem))

    def _check(self, folder: Path) -> None:
        def done(found: Verification) -> None:
            own = folder == self._context.campaign.folder
            self._damaged = list(found.damaged) if own else []
            say(self.summary, found.summary, "error" if found.damaged else "good")
            self._list([*found.damaged.values(), *found.warnings])
            self.repair.setVisible(bool(found.damaged))

        say(self.summary, "Checking…", "muted")
        self._context.tasks.start(
            "Checking files",
            lambda progress: verify(folder, progress),
            done,
            self._fail,
            owner=self,
        )

    def _repair(self) -> None:
        context, damaged = self._context, self._damaged

        def work(progress: Progress) -> tuple[list[str], list[str]]:
            if damaged:
                return repair(damaged)
            problems = catch_up(context.campaign, lambda: progress(0.0), thorough=True)
            return ["The backup's files were copied again."], problems

        def done(found: tuple[list[str], list[str]]) -> None:
            mended, problems = found
            outcome = "Not all could be repaired." if problems else "Repaired."
            say(self.summary, outcome, "error" if problems else "good")
            self._list([*mended, *problems])
            context.reload_choices()
            context.reload_calibrations()

        self.repair.hide()
        context.tasks.start("Repairing", work, done, self._fail, owner=self)

    def _rebuild(self) -> None:
        def done(rebuilt: list[Recovered]) -> None:
            say(self.summary, "" if rebuilt else "No run is waiting to be rebuilt.", "good")
            self._list([str(each) for each in rebuilt])
            self._context.reload_runs()

        campaign = self._context.campaign
        self._context.tasks.start("Rebuilding", lambda _: recover(campaign), done, self._fail, self)

    def _list(self, findings: list[str]) -> None:
        self.findings.setPlainText("\n".join(map(in_window_words, findings)))

    def _fail(self, problem: str) -> None:
        say(self.summary, in_window_words(problem), "error")
