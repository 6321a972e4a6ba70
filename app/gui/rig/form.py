"""A form for the keys of one table of the rig, or of several at once."""

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QComboBox, QGridLayout, QLabel, QLineEdit, QScrollArea, QWidget

from app.gui.kit.widgets import label, tip
from app.gui.rig.editing import Editing
from app.workflows.rig.chambers import (
    DIAMETER,
    ORIFICE_AREA,
    orifice_diameter_mm,
    set_orifice_diameter,
)
from app.workflows.rig.fields import CHOICE_WORDS, Field
from app.workflows.rig.roles import Role
from app.workflows.rig.wiring import applies, suggestions, wire
from config.rig.file import Place

_LAYOUT_MS = 30  # a form that has only just been shown has no sizes yet
_MIXED = "various"
_CHANNELS_HINT = "Or tick this role for each, under Channels."
_BLANKS = {
    "limits": "lowest; highest",
    "sensor_range": "at 4 mA; at 20 mA",
    "band_hz": "lowest; highest",
    "sensitivity": "its unit per V",
}


def choice_text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "" if value is None else str(CHOICE_WORDS.get(value, value))


def scrolling(content: QWidget) -> QScrollArea:
    area = QScrollArea()
    area.setWidget(content)
    area.setWidgetResizable(True)
    area.setFrameShape(QScrollArea.Shape.NoFrame)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    return area


class _Choice(QComboBox):
    def __init__(self, editable: bool) -> None:
        super().__init__()
        self.setEditable(editable)
        self.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(5)
        self.setMaxVisibleItems(20)

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Ignore the wheel, so that scrolling the form cannot change a value."""
        event.ignore()


class Entry:
    """One key's widget: a list to pick from, a line to type in, or both."""

    def __init__(self, field: Field, closed: bool, listed: bool, enter: Callable[[], None]) -> None:
        self.field = field
        self.caption = label(field.label)
        self.list = _Choice(editable=not closed) if closed or listed else None
        self.line = self.list.lineEdit() if self.list is not None else QLineEdit()
        self.widget: QWidget = next(w for w in (self.list, self.line) if w is not None)
        self.widget.setAccessibleName(field.label)
        self.widget.setToolTip(tip(field.hint))
        self._shown = ""
        if self.list is not None:
            self.list.activated.connect(lambda _: self._finish(enter))
        if self.line is not None:
            self.line.editingFinished.connect(lambda: self._finish(enter))

    def text(self) -> str:
        return str(self.widget.property("text" if self.list is None else "currentText"))

    def value(self) -> Any:
        if self.list is not None and self.line is None:
            return self.list.currentData()
        return self.field.parse(self.text())

    def present(self, values: Sequence[Any], offers: Sequence[Any]) -> None:
        """Show the key's value, or "various" if `values`, one for each edited table, differ."""
        mixed = any(value != values[0] for value in values)
        value = None if mixed else values[0]
        words = self.field.format if self.line is not None else choice_text
        if self.line is not None and self.line.hasFocus() and self.text() != self._shown:
            return  # it is being typed in
        if self.list is not None:
            if self.line is None and not mixed and value not in offers:
                offers = [*offers, value]
            self.list.clear()
            self.list.setPlaceholderText(_MIXED if mixed else "")
            for offer in offers:
                self.list.addItem(words(offer) or "none", offer)
            self.list.setCurrentIndex(offers.index(value) if value in offers and not mixed else -1)
        if self.line is not None:
            self.line.setText(words(value))
            self.line.setCursorPosition(0)
            self.line.setPlaceholderText(_MIXED if mixed else _BLANKS.get(self.field.key, ""))
        self._shown = self.text()

    def _finish(self, enter: Callable[[], None]) -> None:
        if self.text() != self._shown:
            self._shown = self.text()
            enter()


class Form(QWidget):
    """A form of the fields in `keys`, in order, or of all. `explained` puts hints beside them."""

    def __init__(
        self,
        editing: Editing,
        fields: Mapping[str, Field],
        keys: Collection[str] = (),
        explained: bool = False,
    ) -> None:
        super().__init__()
        self._editing = editing
        self._fields = {**fields, DIAMETER.key: DIAMETER}
        self._places: Sequence[Place] = ()
        self._explained = explained
        self._hints: dict[str, QLabel] = {}
        self._arranged: list[str] = []
        self._keys = list(keys or fields)
        # The tolerances have a key of this name too, which is no area.
        if ORIFICE_AREA in self._keys and fields[ORIFICE_AREA].item is float:
            self._keys.insert(self._keys.index(ORIFICE_AREA), DIAMETER.key)
        self.entries: dict[str, Entry] = {}
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setHorizontalSpacing(10)
        self._grid.setColumnMinimumWidth(1, 280 if explained else 0)
        for column, stretch in enumerate((0, 0, 1) if explained else (0, 1, 0, 1)):
            self._grid.setColumnStretch(column, stretch)

    def edit(self, places: Sequence[Place]) -> None:
        draft, self._places = self._editing.draft, places
        keys = [key for key in self._keys if any(applies(draft, place, key) for place in places)]
        for key in keys:
            entry = self.entries.get(key) or self._add(key)
            entry.present([self._value(place, key) for place in places], self._offers(key) or ())
            entry.widget.setEnabled(key != "name" or len(places) == 1)
        if keys != self._arranged:
            self._arrange(keys)

    def align_with(self, other: "Form") -> None:
        """Give both forms' captions one width, so that their fields stand in one column."""
        entries = [*self.entries.values(), *other.entries.values()]
        width = max(entry.caption.sizeHint().width() for entry in entries)
        for form in (self, other):
            form._grid.setColumnMinimumWidth(0, width)

    def focus(self, key: str) -> None:
        """Put the cursor in a key's field, or else in the first, and scroll that into view."""
        if not self._arranged:
            return
        entry = self.entries[key if key in self._arranged else self._arranged[0]]
        entry.widget.setFocus()
        if entry.line is not None:
            entry.line.selectAll()

        def scroll() -> None:
            area = self.parentWidget()
            while area and not isinstance(area, QScrollArea):
                area = area.parentWidget()
            if isinstance(area, QScrollArea):
                area.ensureWidgetVisible(entry.widget)

        QTimer.singleShot(_LAYOUT_MS, self, scroll)

    def _value(self, place: Place, key: str) -> Any:
        draft = self._editing.draft
        return orifice_diameter_mm(draft, place) if key == DIAMETER.key else draft.get(place, key)

    def _role(self, key: str) -> Role | None:
        roles = self._editing.draft.roles()
        return next((r for r in roles if (r.place, r.key) == (self._places[0], key)), None)

    def _offers(self, key: str) -> Sequence[Any] | None:
        draft, field = self._editing.draft, self._fields[key]
        if (role := self._role(key)) and role.slot is None:
            names = [name for name, kind in draft.signals().items() if role.suits(kind)]
            if not field.many:
                return [None, *names]
            return [[name] for name in names] + ([names] if len(names) > 1 else [])
        offers = suggestions(draft, self._places[0], key, self._editing.cards)
        if offers is None and field.choices:
            return [None, *field.choices] if field.default is None else list(field.choices)
        return offers

    def _add(self, key: str) -> Entry:
        field = self._fields[key]
        role = self._role(key)
        closed = bool(field.choices) or (role is not None and not field.many)
        entry = Entry(field, closed, self._offers(key) is not None, partial(self._enter, key))
        if self._explained:
            hint = f"{field.hint} {_CHANNELS_HINT}".strip() if field.many and role else field.hint
            said = any(other.text() == hint for other in self._hints.values())
            self._hints[key] = label("" if said else hint, "muted", wrap=True)
        self.entries[key] = entry
        return entry

    def _arrange(self, keys: list[str]) -> None:
        """Lay out the fields two to a row, or one to a row if hints are shown."""
        self._arranged = keys
        previous: QWidget | None = None
        for key in self._keys:
            if key not in self.entries:
                continue
            entry = self.entries[key]
            parts = [entry.caption, entry.widget, *filter(None, [self._hints.get(key)])]
            for column, part in enumerate(parts):
                self._grid.removeWidget(part)
                if key in keys:
                    row, side = divmod(keys.index(key), 1 if self._explained else 2)
                    self._grid.addWidget(part, row, 2 * side + column)
                part.setVisible(key in keys)
            if previous:
                self.setTabOrder(previous, entry.widget)
            previous = entry.widget

    def _enter(self, key: str) -> None:
        draft, places = self._editing.draft, self._places

        def enter() -> None:
            value = self.entries[key].value()
            if key == "input":
                wire(draft, places, value, self._editing.cards)
                return
            with draft.step():
                for place in places:
                    if key == DIAMETER.key:
                        set_orifice_diameter(draft, place, value)
                    else:
                        draft.set(place, key, value)

        self._editing.change(enter)
