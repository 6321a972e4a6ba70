"""Edit run: the correction above, and what it would do to the results below."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtWidgets import (
    QApplication,
    QDialog,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QPlainTextEdit,
    QPushButton,
    QTabWidget,
    QWidget,
)

from app.gui.amending.condition import ConditionForm
from app.gui.amending.rig_too import RigTooBox
from app.gui.kit.context import Context
from app.gui.kit.dialogs import choose_file, place_below_controls
from app.gui.kit.needs import MessageLine
from app.gui.kit.tasks import Progress, Task
from app.gui.kit.widgets import STRETCH, TextTable, button, column, label, row
from app.gui.rig.channels import ChannelsTab
from app.gui.rig.editing import Editing
from app.gui.rig.finding import can_amend, show_field
from app.gui.rig.settings import SettingsTab
from app.presentation.amendment import (
    EFFECT_HEADINGS,
    amendment_words,
    change_lines,
    effect_rows,
    new_warnings,
)
from app.presentation.wording import Need, in_run_words, needs_of
from app.workflows.amend.correction import (
    Correction,
    Proposal,
    propose,
    propose_undoing,
    save_proposals,
)
from app.workflows.amend.effects import Effect, try_out
from app.workflows.amend.rigs import (
    NEW_CHAMBER,
    Settings,
    settings_between,
)
from app.workflows.rig.draft import RigDraft
from app.workflows.runs.amended import amended
from app.workflows.runs.amending import amender, undo_amendment
from app.workflows.runs.run_list import RunEntry, run_entries
from config.errors import InputError, TankdaqError
from config.text import counted

_SETTLE_MS = 350  # after the last key, before the runs are analysed again


def edit_runs(
    context: Context, paths: Sequence[Path], settings: Settings | None, parent: QWidget
) -> "EditRunDialog | None":
    """Open Edit run on these runs, or say why that cannot be done."""
    fresh = run_entries(paths)
    if problem := next((entry.problem for entry in fresh if entry.problem), ""):
        context.tell(problem, "error")
    elif fresh:
        dialog = EditRunDialog(context, fresh, settings, parent)
        dialog.show()
        return dialog
    else:
        context.tell("There is no saved run to edit. Choose one in the list.", "warning")
    return None


def _is_fresh_import(entry: RunEntry) -> bool:
    amendments = entry.choices.amendments if entry.choices else ()
    return bool(entry.run and entry.run.header.imported_from and not amendments)


class EditRunDialog(QDialog):
    """An editor of readable runs. With `settings`, it only asks which runs are to have those."""

    def __init__(
        self,
        context: Context,
        entries: Sequence[RunEntry],
        settings: Settings | None,
        parent: QWidget,
    ) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        assert entries[0].run
        subject = entries[0].path.stem if len(entries) == 1 else counted(len(entries), "run")
        self.setWindowTitle("Apply to earlier runs" if settings else f"Edit {subject}")
        place_below_controls(self, QSize(1170, 850))
        self._context, self._entries, self._settings = context, entries, settings
        self._rig: Path | None = None
        self._undoing = False
        self._proposals: list[Proposal] = []
        self._task: Task | None = None
        self._timer = QTimer(self, singleShot=True, interval=_SETTLE_MS)
        self._timer.timeout.connect(self._try)

        self.editing = Editing(entries[0].run.header.rig_text, self, of_run=True)
        self.tabs = QTabWidget()
        if settings:
            self._add_run_list()
        else:
            self._add_editors()

        self.changes = QPlainTextEdit(readOnly=True)
        self.changes.setAccessibleName("Changes")
        self.effects = TextTable(EFFECT_HEADINGS, "The results that would change are shown here.")
        self.effects.setColumnHidden(0, len(entries) == 1)
        self.message = MessageLine(self._meet, most=2)
        self.reason = QLineEdit(
            placeholderText="Why? This is kept with the run, and in the report."
        )
        if not settings and all(map(_is_fresh_import, entries)):
            self.reason.setText("Describing the imported file")
        self.who = QLineEdit(amender(entries[0].path))
        self.who.setMaximumWidth(140)
        self.save = button("Save", self._save, "primary")
        self.next_runs = RigTooBox(context, entries[0], self.editing)
        below = QWidget()
        below.setLayout(preview := row(self.changes, self.effects))
        preview.setStretch(0, 2)
        preview.setStretch(1, 3)
        below.setFixedHeight(9 * self.fontMetrics().height())
        closing = (label("Reason"), self.reason, label("By"), self.who)
        bottom = row(*closing, self.next_runs, button("Cancel", self.reject), self.save)
        self.setLayout(column(self.tabs, below, self.message, bottom, margin=10))
        for each in self.findChildren(QPushButton):  # Enter in a field must press none of them
            each.setAutoDefault(False)

        self.editing.changed.connect(self._edited)
        self._try()

    def go_to(self, need: Need) -> None:
        """Show the field that a message needs, with the cursor in it."""
        self.next_runs.wanted = True  # what one run lacks, the next would lack too
        if need.run_field:
            self.tabs.setCurrentIndex(0)
            field = getattr(self.form, need.run_field)
            (field[0] if isinstance(field, list) else field).setFocus()
        else:
            show_field(need, self.editing, self.tabs, self.channels, self.settings)

    def _meet(self, need: Need) -> None:
        if can_amend(need) and not self._settings:
            self.go_to(need)
        else:
            self._context.needed.emit(need, [])

    def take_rig(self, path: Path) -> None:
        """Start again from a rig file's values and roles."""

        def take() -> None:
            (first,) = propose(self._entries[:1], Correction(rig=path))
            assert first.entry.recorded
            self.editing.draft = RigDraft(amended(first.entry.recorded, first.after).rig_text)
            self._rig = path

        self.editing.change(take)

    def _add_run_list(self) -> None:
        self.runs = QListWidget()
        for entry in self._entries:
            started = f"{entry.run.header.started_here:%Y-%m-%d %H:%M}" if entry.run else ""
            item = QListWidgetItem(f"{entry.path.stem}    {started}", self.runs)
            item.setCheckState(Qt.CheckState.Checked)
        self.runs.itemChanged.connect(self._edited)
        self.tabs.addTab(self.runs, "Untick the runs for which the old value was right")

    def _add_editors(self) -> None:
        campaign = self._context.campaign

        def browse() -> None:
            choose_file(self, "Take a rig", campaign.folder, "Rigs (*.toml)", self.take_rig)

        self.form = ConditionForm(self._entries, self._context.runs)
        self.form.changed.connect(self._edited)
        self.channels = ChannelsTab(self._context, self.editing)
        self.settings = SettingsTab(self.editing)
        several = len(self._entries) > 1
        history = [
            (f"{entry.path.stem}: " if several else "") + amendment_words(amendment)
            for entry in self._entries
            for amendment in (entry.choices.amendments if entry.choices else ())
        ]
        self.history = QPlainTextEdit("\n\n".join(history) or "Not amended yet.", readOnly=True)
        self.undo = button("Undo the last amendment", self._propose_undoing)
        self.undo.setEnabled(bool(history))
        self.own_rig = button("Take the campaign's rig", lambda: self.take_rig(campaign.rig_path))
        rigs = row(self.own_rig, button("Take a rig file…", browse), STRETCH)
        note = "Depth, chambers and take-offs are under Settings; the probes' roles under Channels."
        if several:
            note += f" They show {self._entries[0].path.stem}. What you change goes to every run."
        first, last = QWidget(), QWidget()
        first.setLayout(column(self.form, label(note, "muted", wrap=True), rigs, STRETCH, margin=6))
        last.setLayout(column(self.history, row(self.undo, STRETCH), margin=6))
        pages = {
            "Run": first,
            "Channels": self.channels,
            "Settings": self.settings,
            "Amendments": last,
        }
        for title, page in pages.items():
            self.tabs.addTab(page, title)

    def _propose_undoing(self) -> None:
        self._undoing = True
        self._try()

    def _edited(self) -> None:
        self._undoing = False
        self._forget()
        self._timer.start()

    def _forget(self) -> None:
        """Drop the proposals, so that nothing is saved whose effect has not been shown."""
        if self._task:
            self._task.cancel()
        self._proposals = []
        self.save.setEnabled(False)

    def _correction(self) -> Correction:
        if self._settings:
            return Correction(settings=self._settings)
        editing, draft = self.editing, self.editing.draft
        if problem := editing.refusal or next((r.text for r in editing.remarks if r.blocks), ""):
            raise InputError(problem)
        settings = settings_between(draft.base, draft.text)
        return Correction(rig=self._rig, settings=settings, **self.form.values())

    def _chosen(self) -> list[RunEntry]:
        if self._undoing:
            return [entry for entry in self._entries if entry.choices and entry.choices.amendments]
        if not self._settings:
            return list(self._entries)
        ticks = (self.runs.item(n).checkState() for n in range(self.runs.count()))
        return [
            e for e, tick in zip(self._entries, ticks, strict=True) if tick == Qt.CheckState.Checked
        ]

    def _try(self) -> None:
        self._forget()
        try:
            correction = None if self._undoing else self._correction()
        except InputError as error:
            self._refuse(str(error))
            return
        entries = self._chosen()

        def work(progress: Progress) -> tuple[list[Proposal], list[Effect]]:
            proposals = propose(entries, correction) if correction else propose_undoing(entries)
            return proposals, try_out(proposals, progress)

        self.message.say("Trying it out…", "muted")
        self._task = self._context.tasks.start(
            "", work, lambda found: self._show(*found), self._refuse, owner=self
        )

    def _refuse(self, problem: str) -> None:
        self.changes.clear()
        self.effects.set_rows([])
        # A chamber that is still being filled in is no mistake.
        self.message.say(problem, "strong" if NEW_CHAMBER in problem else "error")

    def _show(self, proposals: list[Proposal], effects: list[Effect]) -> None:
        self._proposals = changed = [proposal for proposal in proposals if proposal.what]
        warnings = [f"⚠ {text}" for text in new_warnings(effects)]
        self.changes.setPlainText(
            "\n".join(map(in_run_words, [*change_lines(proposals), *warnings]))
        )
        self.effects.set_rows(effect_rows(effects))
        self.save.setEnabled(bool(changed))
        self.save.setText("Undo it" if self._undoing else "Save")
        needs = [] if self._settings else list(filter(can_amend, needs_of(warnings)))
        self.next_runs.offer(not (self._settings or self._undoing or self._rig))
        text = f"This changes {counted(len(changed), 'run')}. The run files stay as they are."
        if len(effects) < len(changed):
            text += f" The results of the first {len(effects)} are shown."
        self.message.say(text if changed else "Nothing is changed yet.", "muted", needs)

    def _save(self) -> None:
        if focused := QApplication.focusWidget():  # what is being typed counts too
            focused.clearFocus()
        if not (proposals := self._proposals):
            return
        why, who = self.reason.text(), self.who.text()
        try:
            if self._undoing:
                for proposal in proposals:
                    undo_amendment(proposal.entry.path, why, who)
            else:
                save_proposals(proposals, why, who)
                self.next_runs.apply()
        except TankdaqError as error:
            self.message.say(str(error), "error")
            self.reason.setFocus()
        else:
            done = "Undid the last amendment of" if self._undoing else "Amended"
            self._context.tell(f"{done} {counted(len(proposals), 'run')}.")
            self.accept()
        self._context.reload_choices()
