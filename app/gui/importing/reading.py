"""The form of options for reading a file, for whatever the file itself does not state."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QGridLayout, QWidget

from app.gui.kit.widgets import NumberField, label, set_choices, tip
from config.encodings import CODE_PAGES
from daq.formats.importing import ImportOptions
from daq.formats.importing.options import NO_TIME
from daq.formats.importing.preview import ImportPreview

_BINARY = (".tdms", ".mat", ".h5", ".h5m", ".hdf5", ".nc")  # these formats need no decimal mark
_AUTOMATIC = ("Automatic", None)


def _box(*choices: tuple[str, Any]) -> QComboBox:
    box = QComboBox()
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(9)
    set_choices(box, [_AUTOMATIC, *choices])
    return box


class ReadingOptionsForm(QWidget):
    changed = Signal()

    def __init__(self, source: Path) -> None:
        super().__init__()
        self.part = _box()
        self.part.setMinimumContentsLength(13)
        self.time = _box(("None", NO_TIME))
        self.time_unit = _box(*((unit, unit) for unit in ("s", "ms", "µs", "min", "days")))
        self.rate = NumberField("The rate", blank="Automatic")
        self.decimal = _box(("Point", "."), ("Comma", ","))
        self.dates = _box(("Day first", "dmy"), ("Month first", "mdy"))
        self.encoding = _box(
            *((name, name) for name in ("utf-8", "utf-16")),
            *((f"{name} ({language})", name) for name, language in CODE_PAGES.items()),
        )
        self.encoding.view().setMinimumWidth(self.encoding.view().sizeHintForColumn(0) + 30)
        self.resample = QCheckBox("Resample")
        self.resample.setToolTip(tip("Interpolate uneven time to even steps."))
        self._part_label = label("Sheet or group", "muted")
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(2)
        fields = (
            (self._part_label, self.part),
            (label("Time column", "muted"), self.time),
            (label("Time unit", "muted"), self.time_unit),
            (label("Rate (Hz)", "muted"), self.rate),
            (label("Decimal mark", "muted"), self.decimal),
            (label("Dates", "muted"), self.dates),
            (label("Encoding", "muted"), self.encoding),
        )
        for place, (title, field) in enumerate(fields):
            if source.suffix.lower() in _BINARY and field is self.decimal:
                continue
            title.setBuddy(field)
            grid.addWidget(title, 0, place)
            grid.addWidget(field, 1, place)
            if isinstance(field, QComboBox):
                field.currentIndexChanged.connect(self.changed)
        grid.addWidget(self.resample, 1, len(fields))
        grid.setColumnStretch(1, 1)
        self._grid = grid
        self._offer_parts(())
        self.rate.editingFinished.connect(self._rate_typed)
        self.resample.toggled.connect(self.changed)

    def options(self) -> ImportOptions:
        """Return the chosen options. Raise InputError if the rate is not valid."""
        return ImportOptions(
            rate_hz=self.rate.optional(),
            part=self.part.currentData(),
            time=self.time.currentData(),
            time_unit=self.time_unit.currentData(),
            resample=self.resample.isChecked(),
            decimal=self.decimal.currentData(),
            date_order=self.dates.currentData(),
            encoding=self.encoding.currentData(),
        )

    def offer(self, preview: ImportPreview) -> None:
        """List this file's parts and columns."""
        self._offer_parts(preview.parts if len(preview.parts) > 1 else ())
        self.part.setItemText(0, f"Automatic ({preview.part + 1} of {len(preview.parts)})")
        self.part.view().setMinimumWidth(min(self.part.view().sizeHintForColumn(0) + 30, 700))
        columns = [
            (column.heading or f"Column {index + 1}", str(preview.keys[index]))
            for index, column in enumerate(preview.columns)
            if column.content in ("number", "stamp")
        ]
        set_choices(self.time, [_AUTOMATIC, ("None", NO_TIME), *columns])

    def _offer_parts(self, names: Sequence[str]) -> None:
        set_choices(
            self.part, [_AUTOMATIC, *((f"{i}  {n}", str(i)) for i, n in enumerate(names, 1))]
        )
        self._grid.setColumnStretch(0, 3 * bool(names))
        for widget in (self._part_label, self.part):
            widget.setVisible(bool(names))

    def _rate_typed(self) -> None:
        if self.rate.isModified():
            self.rate.setModified(False)
            self.changed.emit()
