"""The Rig page, which checks, saves and applies the changes made in its tabs."""

from contextlib import suppress

from PySide6.QtCore import Qt
from PySide6.QtGui import QHideEvent, QKeySequence, QShortcut, QShowEvent
from PySide6.QtWidgets import QApplication, QSizePolicy, QTabWidget, QWidget

from app.gui.kit.context import Context, follow
from app.gui.kit.needs import MessageLine
from app.gui.kit.widgets import button, column, label, row, set_role, tip
from app.gui.rig.cards import IDLE, CardsTab
from app.gui.rig.channels import ChannelsTab
from app.gui.rig.editing import Editing
from app.gui.rig.finding import show_field
from app.gui.rig.form import Form
from app.gui.rig.settings import SettingsTab
from app.presentation.wording import in_window_words
from app.presentation.wording.needs import CARDS, Need
from app.workflows.amend.correction import left_behind
from app.workflows.amend.rigs import Settings
from app.workflows.live.states import State
from app.workflows.preparing import prepare_run
from app.workflows.rig.draft import ChangedMeanwhileError, RigDraft
from app.workflows.rig.fields import fields_of
from app.workflows.runs.run_list import RunEntry, list_runs
from config.errors import InputError, TankdaqError
from config.rig import parse_rig
from config.rig.file import Place
from config.text import counted
from daq.sources.backends import BACKENDS
from daq.sources.cards import card_of


class RigPage(QWidget):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self.editing = editing = Editing(context.station.rig_text, self)
        self.channels = ChannelsTab(context, editing)
        self.settings = SettingsTab(editing)
        self.cards = CardsTab(context, editing)
        self.tabs = QTabWidget()
        for title in ("Channels", "Settings", "Cards"):
            self.tabs.addTab(getattr(self, title.lower()), title)
        self.source = Form(editing, fields_of("acquisition"), ("backend", "rate_hz"))
        self.source.setFixedWidth(42 * self.fontMetrics().height())
        self.found = label(role="muted")
        self.found.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.message = MessageLine(self.go_to, most=2)
        self.undo = button("Undo", lambda: editing.change(editing.draft.undo), hint="Ctrl+Z")
        self.discard = button("Discard", self._discard, hint="Go back to the saved rig")
        self.save = button("Save and use", self._save, "primary", "Ctrl+S")
        # A click leaves the focus in a field, so that `_save` sees whether its text is refused.
        self.save.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        top = row(self.source, button("Find cards", self.cards.search), self.found, margin=6)
        top.setStretch(2, 1)
        bottom = row(self.message, self.undo, self.discard, self.save, margin=6)
        bottom.setStretch(0, 1)
        box = column(top, self.tabs, bottom)
        box.setSpacing(0)
        for line in (top, bottom):
            line.setSpacing(8)
        self.setLayout(box)
        QShortcut(QKeySequence.StandardKey.Save, self, self.save.click)
        QShortcut(QKeySequence.StandardKey.Undo, self, self.undo.click)
        self.cards.found.connect(self.found.setText)
        editing.changed.connect(self._refresh)
        follow(self, self._show_state, context.ticked)
        follow(self, self._reload_file, context.rig_changed)
        context.rig_changed.connect(self._search_if_card_unknown)
        self._refresh()
        self.cards.search()

    def unsaved(self) -> str:
        return "The changes on the Rig page are not saved." if self.editing.draft.changed else ""

    def go_to(self, need: Need) -> None:
        """Show the field that a message needs, with the cursor in it."""
        if need == CARDS:
            self.tabs.setCurrentWidget(self.cards)
        elif not need.section:
            self._context.needed.emit(need, [])
        else:
            show_field(need, self.editing, self.tabs, self.channels, self.settings)

    def showEvent(self, event: QShowEvent) -> None:
        self._reload_file()

    def hideEvent(self, event: QHideEvent) -> None:
        if self.unsaved() and self.window().isVisible() and not event.spontaneous():
            self._context.tell(self.unsaved(), "warning")

    def _reload_file(self) -> None:
        """Load rig.toml if it was changed elsewhere, unless it is invalid or there are edits."""
        if not self.editing.draft.changed:
            with suppress(InputError):
                text = self._context.campaign.rig_text()
                if text != self.editing.draft.base and parse_rig(text):
                    self.editing.draft = RigDraft(text)
                    self.editing.change()

    def _search_if_card_unknown(self) -> None:
        """Search again if the rig uses an unknown card, which may have been plugged in since."""
        rig = self._context.station.rig
        cards = [card_of(channel.input, self.editing.cards) for channel in rig.inputs]
        if BACKENDS[rig.acquisition.backend].has_cards and not all(cards):
            self.cards.search()

    def _discard(self) -> None:
        self.editing.change(self.editing.draft.discard)
        self._reload_file()

    def _refresh(self) -> None:
        self.source.edit([Place("acquisition")])
        self._show_state()

    def _show_state(self) -> None:
        editing, draft = self.editing, self.editing.draft
        idle = self._context.station.state in IDLE
        self.undo.setEnabled(draft.can_undo)
        self.discard.setEnabled(draft.changed)
        self.save.setEnabled(idle and not editing.busy)
        role, text = self._state(idle)
        set_role(self.save, "large" if role == "good" else "primary")
        self.message.say(text, role)
        remarks = (in_window_words(remark.text) for remark in editing.remarks)
        self.message.setToolTip(tip("\n".join(remarks)))

    def _state(self, idle: bool) -> tuple[str, str]:
        editing = self.editing
        if editing.refusal:
            return "error", f"Not changed: {editing.refusal}"
        if editing.remarks:
            first, more = editing.remarks[0], len(editing.remarks) - 1
            text = first.text + (f" ({more} more: see the marked rows.)" if more else "")
            if first.blocks:
                return "error", f"Cannot be saved yet: {text}"
            return "warning", f"{text} {self._use(idle)[1]}"
        return self._use(idle)

    def _use(self, idle: bool) -> tuple[str, str]:
        editing, station = self.editing, self._context.station
        if editing.draft.changed or editing.draft.text != station.rig_text:
            when = "Press Save and use." if idle else "They can be saved once the station is ready."
            return "warning", f"These changes are not in use yet. {when}"
        source = station.source
        if source is None or station.state in (State.OFFLINE, State.CONNECTING, State.DOWN):
            return "muted", f"Saved. {station.state.value}."
        return "good", f"Saved, and sampling at {source.rate_hz:g} Hz."

    def _save(self, overwrite: bool = False) -> None:
        context, station = self._context, self._context.station
        if focused := QApplication.focusWidget():  # what is being typed counts too
            self.editing.refusal = ""
            focused.clearFocus()
        blocked = any(remark.blocks for remark in self.editing.remarks) or self.editing.refusal
        if blocked or station.state not in IDLE or self.editing.busy:
            return
        self._reload_file()
        draft, old_text, known = self.editing.draft, station.rig_text, self._warnings()
        try:
            draft.save(context.campaign, overwrite)
        except ChangedMeanwhileError as error:
            context.banner.ask(str(error), "Save mine", lambda: self._save(overwrite=True))
            return
        except TankdaqError as error:
            context.tell(str(error), "error")
            return
        new_text = draft.text

        def use(_: object) -> tuple[list[str], Settings, list[RunEntry]]:
            station.reload_rig()
            warnings = [text for text in self._warnings() if text not in known]
            return warnings, *left_behind(list_runs(context.campaign), old_text, new_text)

        context.banner.hide()
        self.editing.task = context.tasks.start(
            "Taking the rig into use", use, lambda found: self._saved(*found)
        )
        self.editing.change()

    def _warnings(self) -> tuple[str, ...]:
        """Return what a run would be warned of with the saved rig: its calibrations and zero."""
        with suppress(InputError):
            return prepare_run(self._context.campaign).warnings
        return ()

    def _saved(self, warnings: list[str], settings: Settings, runs: list[RunEntry]) -> None:
        context = self._context
        context.tell("The rig is saved.")
        if runs:
            question = (
                f"The change is not in {counted(len(runs), 'earlier run')}. If the old value was "
                "a mistake, apply it there too."
            )
            context.banner.ask(
                " ".join([*warnings, question]),
                "Apply to earlier runs…",
                lambda: context.edit_wanted.emit([run.path for run in runs], settings),
            )
        elif warnings:
            context.tell(" ".join(warnings), "warning")
