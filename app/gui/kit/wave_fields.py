"""The fields in which a target wave is entered, with units, at model or full scale."""

from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from typing import get_args

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QComboBox, QDialog, QFormLayout, QLabel, QWidget

from app.gui.kit.widgets import (
    STRETCH,
    NumberField,
    button,
    column,
    label,
    row,
    set_choices,
    set_role,
    tip,
)
from app.presentation.wave_entry import (
    SHAPES,
    WAVE_SETTINGS,
    TypedWave,
    read_setting,
    read_wave,
    symbol,
    typed_waves,
)
from config.errors import InputError
from config.wave import REQUIRED, Shape, Wave, settings_of

_SYSTEMS = {shape: SHAPES[shape] for shape in get_args(Shape)}


class _PartFields(QWidget):
    """One wave's shape, height and period in a row. Its other settings are in `lesser`."""

    changed = Signal()

    def __init__(self, shapes: Mapping[str, str], parent: QWidget) -> None:
        super().__init__(parent)
        self.shape = QComboBox(maxVisibleItems=12)
        self.shape.setAccessibleName("The kind of wave")
        set_choices(self.shape, [(title, shape) for shape, title in shapes.items()])
        self.shape.currentIndexChanged.connect(self.changed)
        self.fields: dict[str, NumberField] = {}
        self._labels: dict[str, tuple[QLabel, QLabel]] = {}
        self.lesser = QWidget(parent)
        self._form, box = QFormLayout(self.lesser), row(self.shape)
        for name, setting in WAVE_SETTINGS.items():
            field = self.fields[name] = NumberField(setting.title, blank=setting.blank)
            field.textChanged.connect(self.changed)
            title, unit = self._labels[name] = label(setting.title), label(role="muted")
            if name in REQUIRED:
                field.setFixedWidth(field.fontMetrics().horizontalAdvance("00.000") + 10)
                for widget in (title, field, unit):
                    box.addWidget(widget)
            else:
                self._form.addRow(title, row(field, unit, STRETCH))
        box.addStretch(1)
        box.setSpacing(4)
        self.setLayout(box)

    @property
    def typed(self) -> TypedWave:
        shape = self.shape.currentData()
        return TypedWave(shape, {name: self.fields[name].text() for name in settings_of(shape)})

    def fill(self, typed: TypedWave) -> None:
        self.shape.setCurrentIndex(self.shape.findData(typed.shape))
        for name, field in self.fields.items():
            field.setText(typed.texts.get(name, ""))

    def rescale(self, old: float, new: float) -> None:
        """Write the same wave's numbers for another scale."""
        for name, field in self.fields.items():
            with suppress(InputError):  # it stays as it was typed, and marked
                if (value := read_setting(name, field.text(), old)) is not None:
                    field.setText(WAVE_SETTINGS[name].text(value, new))

    def check(self, ratio: float) -> None:
        """Show the fields that this shape has, and mark those that cannot be read."""
        typed = self.typed
        for name, field in self.fields.items():
            (title, unit), asked, problem = self._labels[name], name in typed.texts, ""
            unit.setText(WAVE_SETTINGS[name].unit_at(ratio))
            if name in REQUIRED:
                title.setText(symbol(typed.shape, name))
                for widget in (title, field, unit):
                    widget.setVisible(asked)
            else:
                self._form.setRowVisible(title, asked)
            try:
                read_setting(name, field.text(), ratio)
            except InputError as error:
                problem = str(error)
            set_role(field, "wrong" if problem else "")
            field.setToolTip(tip(problem or WAVE_SETTINGS[name].title))


class WaveFields(QWidget):
    """A target wave. `unstated` names the choice of none; `scale` is the model's, if known."""

    changed = Signal()

    def __init__(self, scale: float | None = None, unstated: str = "Not stated") -> None:
        super().__init__()
        self._ratio = 1.0
        self._dialog = dialog = QDialog(self)
        dialog.setWindowTitle("More about the wave")
        self.first = _PartFields({"": unstated} | SHAPES, self)
        self.first.changed.connect(self._check)
        self.others: list[_PartFields] = []
        self.scale = QComboBox()
        self.scale.setAccessibleName("The scale at which the wave is typed")
        self.scale.setToolTip(tip("Type the wave as it is in the tank, or as it is at sea."))
        self.scale.currentIndexChanged.connect(self._rescale)
        hint = "Direction, spreading, repeat time, or a second wave system."
        self.more = button("More…", dialog.show, hint=hint)
        self.more.setAutoDefault(False)
        self.more.setFixedWidth(self.more.fontMetrics().horizontalAdvance("More ●") + 16)
        self.add = button("Add a wave system", partial(self._add, TypedWave("jonswap")))
        self._added = column()
        done = button("Done", dialog.hide, "primary")
        done.setDefault(True)
        actions = row(self.add, STRETCH, done)
        dialog.setLayout(column(self.first.lesser, self._added, STRETCH, actions, margin=10))
        box = row(self.first, self.scale, self.more)
        box.setStretch(0, 1)
        self.setLayout(box)
        self.setFocusProxy(self.first.shape)
        self.set_scale(scale)

    @property
    def typed(self) -> list[TypedWave]:
        return [part.typed for part in self._parts()]

    def wave(self) -> Wave | None:
        """Return the wave at model scale. Raise InputError if a field cannot be read."""
        return read_wave(self.typed, self._ratio)

    def set_wave(self, wave: Wave | None, full_scale: bool = False) -> None:
        with QSignalBlocker(self):
            self.scale.setCurrentIndex(self.scale.count() - 1 if full_scale else 0)
            first, *others = typed_waves(wave, self._ratio)
            while self.others:
                self._remove(self.others[0])
            self.first.fill(first)
            for other in others:
                self._add(other)
        self._check()

    def set_scale(self, scale: float | None) -> None:
        full = [(f"Full, 1:{scale:g}", scale)] if scale and scale != 1 else []
        set_choices(self.scale, [("In tank", 1.0), *full])
        self._rescale()

    def _parts(self) -> list[_PartFields]:
        return [self.first, *(self.others if self.first.typed.shape in _SYSTEMS else ())]

    def _rescale(self) -> None:
        old, self._ratio = self._ratio, self.scale.currentData()
        with QSignalBlocker(self):
            for part in (self.first, *self.others) if old != self._ratio else ():
                part.rescale(old, self._ratio)
        self._check()

    def _add(self, typed: TypedWave) -> None:
        holder = QWidget(self._dialog)
        self.others.append(part := _PartFields(_SYSTEMS, holder))
        top = row(label("and"), part, button("Remove", partial(self._remove, part)))
        holder.setLayout(column(top, part.lesser))
        self._added.addWidget(holder)
        part.fill(typed)
        part.changed.connect(self._check)
        self._check()

    def _remove(self, part: _PartFields) -> None:
        self.others.remove(part)
        if holder := part.parentWidget():
            holder.hide()
            holder.deleteLater()
        self._check()

    def _check(self) -> None:
        parts, typed = self._parts(), self.first.typed
        for part in (self.first, *self.others):
            part.check(self._ratio)
            if part is not self.first and (holder := part.parentWidget()):
                holder.setVisible(part in parts)
        lesser = [text for name, text in typed.texts.items() if name not in REQUIRED]
        self.scale.setEnabled(bool(typed.texts))
        self.scale.setVisible(self.scale.count() > 1)
        self.more.setEnabled(bool(lesser))
        self.more.setText("More ●" if any(lesser) or len(parts) > 1 else "More…")
        self.add.setVisible(typed.shape in _SYSTEMS)
        self.changed.emit()
