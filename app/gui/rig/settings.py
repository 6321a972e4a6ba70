"""The Settings tab: a list of the rig's sections except channels, and a form for each."""

from functools import partial

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QListWidget, QWidget

from app.gui.kit.widgets import STRETCH, button, column, label, row
from app.gui.rig.editing import Editing
from app.gui.rig.form import Form, scrolling
from app.workflows.amend.rigs import FIXED_SECTIONS
from app.workflows.rig.chambers import only_pressure
from app.workflows.rig.fields import OWN_SOURCE, fields_at, fields_of, in_words, sections
from config.arithmetic import written
from config.rig.file import Place

_FIRST = (
    "acquisition",
    "tank",
    "model",
    "chamber",
    "take_off",
    "balance",
    "computed",
    "attached",
    "analysis",
    "facility",
)
_NEW: dict[str, dict[str, object]] = {
    "chamber": {},
    "take_off": {"kind": "linear"},
    "balance": {},
    "computed": {},
    "attached": {"kind": "displacement"},
    OWN_SOURCE: {"results": ["power"]},
}


class SettingsTab(QWidget):
    def __init__(self, editing: Editing) -> None:
        super().__init__()
        self._editing = editing
        self._places: list[Place] = []
        self._forms: dict[tuple[str, object], Form] = {}
        self.list = QListWidget()
        self.list.setAccessibleName("Sections")
        self.list.setFixedWidth(15 * self.fontMetrics().height())
        self.list.setSpacing(2)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.heading = label(role="heading", wrap=True)
        self.add = {
            section: button(f"Add {in_words(section).lower()}", partial(self._add, section))
            for section in _NEW
        }
        self.remove = button("Remove", self._remove)
        self._stack = column()
        side = QWidget()
        side.setLayout(column(self.heading, self._stack, STRETCH, margin=4))
        buttons = row(*self.add.values(), self.remove, STRETCH)
        self.setLayout(column(row(self.list, scrolling(side)), buttons, margin=6))
        self._refresh()
        self.list.currentRowChanged.connect(self._show_chosen)
        editing.changed.connect(self._refresh)

    def open(self, place: Place) -> Form:
        self.list.setCurrentRow(self._places.index(place))
        return self._form(place)

    def _add(self, section: str) -> None:
        draft = self._editing.draft
        stem = section.rpartition(".")[2].replace("_", "")
        values = _NEW[section]
        if section == "computed" and draft.signals():  # a copy of a channel, to be valid at once
            name, kind = next(iter(draft.signals().items()))
            values = {"kind": kind, "formula": written(name)}
        if section == "chamber":
            values = {"pressure": only_pressure(draft)}
        self._editing.change(lambda: draft.add(section, stem, **values))
        self.open(draft.places(section)[-1])

    def _remove(self) -> None:
        place = self._places[self.list.currentRow()]
        self._editing.change(lambda: self._editing.draft.remove([place]))

    def _refresh(self) -> None:
        draft = self._editing.draft
        order = [
            s for s in dict.fromkeys([*_FIRST, *sections()]) if s != "channel" and fields_of(s)
        ]
        hidden = (*FIXED_SECTIONS, "alarms") if self._editing.of_run else ()
        order = [section for section in order if section not in hidden]
        self._places = [place for section in order for place in draft.places(section)]
        titles = [self._title(place) for place in self._places]
        with QSignalBlocker(self.list):
            chosen = self.list.currentRow()
            self.list.clear()
            self.list.addItems(titles)
            self.list.setCurrentRow(max(0, min(chosen, len(titles) - 1)))
        self._show_chosen()

    def _show_chosen(self) -> None:
        place = self._places[self.list.currentRow()]
        self.heading.setText(self.list.currentItem().text())
        self.remove.setEnabled(place.index is not None)
        shown = self._form(place)
        shown.edit([place])
        for form in self._forms.values():
            form.setVisible(form is shown)

    def _form(self, place: Place) -> Form:
        # Which of a take-off's keys name channels depends on its kind.
        kind = self._editing.draft.get(place, "kind") if place.section == "take_off" else None
        shape = place.section, kind or place.within[:1]
        if shape not in self._forms:
            self._forms[shape] = Form(self._editing, fields_at(place), explained=True)
            self._stack.addWidget(self._forms[shape])
        return self._forms[shape]

    def _title(self, place: Place) -> str:
        names = (
            place.within[-1:] if place.index is None else [self._editing.draft.get(place, "name")]
        )
        return ": ".join([in_words(place.section), *names])
