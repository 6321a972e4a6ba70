"""The fields for what a run was: its target, model, factors, kind, window and zero."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QFormLayout, QLineEdit, QWidget

from app.gui.kit.dialogs import choose_file
from app.gui.kit.wave_fields import WaveFields
from app.gui.kit.widgets import STRETCH, NumberField, label, row, set_choices
from app.workflows.amend.correction import AUTOMATIC
from app.workflows.runs.run_list import RunEntry
from config.errors import InputError
from daq.campaign.choices import Choices
from daq.runs.header import Condition
from processing.analysis.kinds import KINDS

_VARIOUS = "various: leave each as it is"
_OWN, _STRETCH, _FILE = "own", "stretch", "file"


class ConditionForm(QWidget):
    """The fields start as the runs are. Only those that are changed go into the correction."""

    changed = Signal()

    def __init__(self, entries: Sequence[RunEntry], others: Sequence[RunEntry]) -> None:
        super().__init__()
        pairs = [(e.run.header.condition, e.choices) for e in entries if e.run and e.choices]

        def common(value: Callable[[Condition, Choices], Any]) -> Any:
            values = [value(*pair) for pair in pairs]
            return values[0] if all(each == values[0] for each in values) else None

        self._folder = entries[0].path.parent
        self._wave = common(lambda condition, _: str(condition.target or ""))
        self._factors = {
            name: level
            for name, level in pairs[0][0].factors.items()
            if all(condition.factors.get(name) == level for condition, _ in pairs)
        }
        self._window = common(lambda _, choices: choices.selection.window_s)

        scale = next((e.run.header.rig.model.scale for e in entries if e.run), None)
        self.wave = WaveFields(scale, "Various" if self._wave is None else "Not stated")
        self.wave.set_wave(pairs[0][0].target if self._wave else None)
        self.model = _choice(
            [("In the water", True), ("Out", False)], common(lambda c, _: c.with_model)
        )
        self.factors = QLineEdit("; ".join(f"{n} = {v}" for n, v in self._factors.items()))
        self.factors.setPlaceholderText("such as lid = open; ballast = 2")
        kinds = [
            ("Automatic", AUTOMATIC),
            *((kind.heading, name) for name, kind in KINDS.items()),
        ]
        self.kind = _choice(kinds, common(lambda _, choices: choices.selection.kind or AUTOMATIC))
        self.window_s = _span("The window", self._window, "automatic")
        self.zero = QComboBox()
        self.zero.addItem("As it is", _OWN)
        self.zero.addItem("From still water within the run", _STRETCH)
        self.zero.addItem("From another file…", _FILE)
        for other in others:
            if other.run and other not in entries:
                self.zero.addItem(f"From {other.path.stem}", other.path)
        self.zero_s = _span("The still water", None, "")

        self._form = form = QFormLayout(self)
        form.addRow("Target wave", self.wave)
        form.addRow("Model", self.model)
        form.addRow("Factors", self.factors)
        form.addRow("Kind of run", self.kind)
        form.addRow("Analyse from", _span_row(self.window_s))
        form.addRow("Zero", self.zero)
        self._still = _span_row(self.zero_s)
        form.addRow("Still from", self._still)
        form.setRowVisible(self._still, False)
        self.setMaximumWidth(52 * self.fontMetrics().height())

        self.wave.changed.connect(self.changed)
        for box in (self.model, self.kind, self.zero):
            box.currentIndexChanged.connect(self.changed)
        for field in (self.factors, *self.window_s, *self.zero_s):
            field.textChanged.connect(self.changed)
        self.zero.currentIndexChanged.connect(self._follow_zero)

    def values(self) -> dict[str, Any]:
        """Return the arguments of a `Correction`. Raise InputError if a field cannot be read."""
        wave, zero = str(self.wave.wave() or ""), self.zero.currentData()
        typed = [part.partition("=") for part in self.factors.text().split(";") if part.strip()]
        if any(not (name.strip() and equals) for name, equals, _ in typed):
            raise InputError("Write each factor with its level, like lid = open; ballast = 2.")
        factors = dict.fromkeys(self._factors, "") | {n.strip(): v.strip() for n, _, v in typed}
        window_s = _seconds(self.window_s)
        if zero == _STRETCH and not (zero := _seconds(self.zero_s)):
            raise InputError("Give the seconds between which the water was still.")
        return {
            "wave": None if wave == (self._wave or "") else wave,
            "with_model": self.model.currentData(),
            "factors": {n: level for n, level in factors.items() if level != self._factors.get(n)},
            "kind": self.kind.currentData(),
            "window_s": None if window_s == self._window else window_s or AUTOMATIC,
            "zero": None if zero in (_OWN, _FILE) else zero,
        }

    def take_zero_from(self, path: Path) -> None:
        self.zero.addItem(f"From {path.name}", path)
        self.zero.setCurrentIndex(self.zero.count() - 1)

    def _follow_zero(self) -> None:
        self._form.setRowVisible(self._still, self.zero.currentData() == _STRETCH)
        if self.zero.currentData() == _FILE:
            self.zero.setCurrentIndex(0)
            choose_file(self, "A record of still water", self._folder, "", self.take_zero_from)


def _choice(choices: Sequence[tuple[str, Any]], value: Any) -> QComboBox:
    box = QComboBox()
    set_choices(box, [(_VARIOUS, None), *choices] if value is None else choices)
    box.setCurrentIndex(max(0, box.findData(value)))
    return box


def _span(what: str, span_s: tuple[float, float] | None, blank: str) -> list[NumberField]:
    ends = zip(("start", "end"), span_s or (None, None), strict=True)
    return [NumberField(f"{what}'s {end}", value, blank) for end, value in ends]


def _span_row(fields: Sequence[NumberField]) -> QWidget:
    made = QWidget()
    made.setLayout(row(fields[0], label("to"), fields[1], label("s"), STRETCH))
    return made


def _seconds(fields: Sequence[NumberField]) -> tuple[float, float] | None:
    start_s, end_s = (field.optional() for field in fields)
    if start_s is None and end_s is None:
        return None
    if start_s is None or end_s is None or not 0 <= start_s < end_s:
        raise InputError("Give both ends of the time, running forwards from 0 or later.")
    return start_s, end_s
