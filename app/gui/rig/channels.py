"""The channels: a table with their live readings, beside a form for those selected."""

from collections.abc import Collection
from functools import partial

from PySide6.QtCore import QItemSelection, QItemSelectionModel, QSignalBlocker
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QCheckBox, QGridLayout, QWidget

from app.gui.kit.context import Context, follow
from app.gui.kit.theme import themes
from app.gui.kit.widgets import STRETCH, TextTable, button, column, label, row, tip
from app.gui.rig.editing import Editing
from app.gui.rig.form import Form, choice_text, scrolling
from app.presentation.wording import in_window_words
from app.workflows.amend.rigs import CARD_KEYS, FIXED_KEYS, FIXED_SECTIONS
from app.workflows.rig.fields import fields_of
from app.workflows.rig.readings import live_readings
from app.workflows.rig.roles import Role
from app.workflows.rig.wiring import add_channel, input_type_at
from config.channel_kinds import CHANNEL_KINDS
from config.rig.file import Place
from config.rig.inputs import INPUT_KEYS

_HEADINGS = ("Name", "Input", "Live", "Range", "Wiring", "Kind", "x; y (m)", "Roles")
LIVE = _HEADINGS.index("Live")
_FIRST_KEYS = ("name", "input", "kind", "unit", "measurement", "delay_s", *INPUT_KEYS, "x_m", "y_m")


class ChannelsTab(QWidget):
    def __init__(self, context: Context, editing: Editing, only: Collection[str] = ()) -> None:
        """With `only`, it shows just those keys, of a rig that is not being sampled yet."""
        super().__init__()
        self._context = context
        self._editing = editing
        self.table = TextTable(_HEADINGS)
        self.table.setSelectionMode(TextTable.SelectionMode.ExtendedSelection)
        self.table.setAccessibleName("Channels")
        self.add = button("Add channel", self._add, hint="Like the selected one, on the next input")
        self.remove = button("Remove", self._remove)
        self.heading = label(role="heading", wrap=True)
        fields = fields_of("channel")
        fixed = (*FIXED_KEYS, *CARD_KEYS) if editing.of_run else ()
        keys = [key for key in dict.fromkeys([*_FIRST_KEYS, *fields]) if key not in fixed]
        keys = [key for key in keys if key in only or not only]
        self.form = Form(editing, fields, keys)
        self.roles: dict[Role, QCheckBox] = {}
        self._role_grid = QGridLayout()
        self._role_heading = label("Roles", "heading")
        self._role_heading.setContentsMargins(0, 10, 0, 0)
        self._note = label("An input is given to the first; the rest take those after it.", "muted")
        side = QWidget()
        parts = (self.heading, self._note, self.form, self._role_heading, self._role_grid)
        side.setLayout(column(*parts, STRETCH, margin=4))
        area = scrolling(side)
        area.setFixedWidth(38 * self.fontMetrics().height())
        advice = label("Select several to change them together.", "muted")
        box = row(column(self.table, row(self.add, self.remove, advice, STRETCH)), area, margin=6)
        box.setStretch(0, 1)
        self.setLayout(box)
        self._refresh()
        self.select([0])
        self.table.itemSelectionChanged.connect(self._show_selected)
        editing.changed.connect(self._refresh)
        follow(self, self._refresh, themes().changed)
        if editing.of_run:
            for heading in ("Input", "Live", "Range", "Wiring"):
                self.table.hideColumn(_HEADINGS.index(heading))
            for part in (self.add, self.remove):
                part.hide()
        elif only:
            for heading in ("Live", "Range", "Wiring", "x; y (m)"):
                self.table.hideColumn(_HEADINGS.index(heading))
        else:
            follow(self, self._show_readings, context.ticked)

    def select(self, rows: list[int]) -> None:
        model, selection = self.table.model(), QItemSelection()
        for index in rows:
            selection.select(model.index(index, 0), model.index(index, len(_HEADINGS) - 1))
            self.table.scrollTo(model.index(index, 0))
        flags = QItemSelectionModel.SelectionFlag
        self.table.selectionModel().select(selection, flags.ClearAndSelect)
        self._show_selected()

    def _selected(self) -> list[Place]:
        rows = sorted(index.row() for index in self.table.selectionModel().selectedRows())
        return [Place("channel", index) for index in rows]

    def _add(self) -> None:
        draft = self._editing.draft
        like = (self._selected() or draft.places("channel"))[-1:]
        self._editing.change(
            lambda: add_channel(draft, next(iter(like), None), self._editing.cards)
        )
        self.select([self.table.rowCount() - 1])
        if line := self.form.entries["name"].line:
            line.setFocus()
            line.selectAll()

    def _remove(self) -> None:
        places = self._selected()
        self._editing.change(lambda: self._editing.draft.remove(places))
        left = self.table.rowCount()
        self.select([min(places[0].index or 0, left - 1)] if places and left else [])

    def _refresh(self) -> None:
        draft = self._editing.draft
        faults = {r.channel: in_window_words(r.text) for r in self._editing.remarks}
        names = draft.names()
        role_channels = [(role.label, draft.players(role)) for role in draft.roles()]
        rows = [
            [
                f"⚠ {name}" if name in faults else str(name),
                *self._cells(place),
                ", ".join(role for role, channels in role_channels if name in channels),
            ]
            for name, place in zip(names, draft.places("channel"), strict=True)
        ]
        hints = [faults.get(name, cells[-1]) for name, cells in zip(names, rows, strict=True)]
        with QSignalBlocker(self.table):
            self.table.set_rows(rows, hints)
        for column_index in range(len(_HEADINGS) - 1):
            self.table.setColumnWidth(column_index, self.table.columnWidth(column_index) + 10)
        self.table.setColumnWidth(LIVE, self.fontMetrics().horizontalAdvance("+00.0000 mV/V") + 14)
        for index, name in enumerate(names):
            if name in faults and (item := self.table.item(index, 0)):
                item.setForeground(QColor(themes().current.error))
        self._show_readings()
        self._show_selected()

    def _cells(self, place: Place) -> list[str]:
        get, fields = partial(self._editing.draft.get, place), fields_of("channel")

        def text(key: str) -> str:
            return fields[key].format(get(key))

        input_type = input_type_at(self._editing.draft, place)
        kind = CHANNEL_KINDS.get(get("kind"))
        unit = get("unit") or (kind and kind.si_unit) or ""
        position = [text("x_m"), text("y_m")]
        return [
            text("input"),
            "",
            input_type.span_text(text),
            input_type.wiring_text(
                lambda key: choice_text(get(key)) if fields[key].choices else text(key)
            ),
            f"{get('kind')}, {unit}" if unit else text("kind"),
            "; ".join(part or "–" for part in position) if any(position) else "",
        ]

    def _show_readings(self) -> None:
        for index, text in enumerate(live_readings(self._context.station, self._editing.draft)):
            if item := self.table.item(index, LIVE):
                item.setText(text)

    def _show_selected(self) -> None:
        draft, places = self._editing.draft, self._selected()
        names = [str(draft.get(place, "name")) for place in places]
        several = f"{len(places)} channels"
        empty = "Select a channel to change it." if self.table.rowCount() else "Add a channel."
        self.heading.setText(several if len(places) > 1 else names[0] if places else empty)
        self._note.setVisible(len(places) > 1 and not self._editing.of_run)
        self.remove.setEnabled(bool(places))
        self.form.edit(places)
        kinds = {draft.get(place, "kind") for place in places}
        roles = [
            role
            for role in draft.roles()
            if places and (role.shared or len(places) == 1) and all(map(role.suits, kinds))
            if not (self._editing.of_run and role.place.section in FIXED_SECTIONS)
        ]
        if roles != list(self.roles):
            self._offer_roles(roles)
        for role, box in self.roles.items():
            box.setChecked(set(names) <= set(draft.players(role)))

    def _offer_roles(self, roles: list[Role]) -> None:
        for box in self.roles.values():
            self._role_grid.removeWidget(box)
            box.hide()
            box.deleteLater()
        self.roles = {role: QCheckBox(role.label.replace("&", "&&")) for role in roles}
        for index, (role, box) in enumerate(self.roles.items()):
            box.setToolTip(tip(role.hint))
            box.clicked.connect(partial(self._set_role, role))
            self._role_grid.addWidget(box, *divmod(index, 3))
        self._role_heading.setVisible(bool(roles))

    def _set_role(self, role: Role, *_: object) -> None:
        draft, plays = self._editing.draft, self.roles[role].isChecked()

        def assign() -> None:
            with draft.step():
                for place in self._selected():
                    draft.set_role(role, draft.get(place, "name"), plays)

        self._editing.change(assign)
