"""The dialog that fixes a chart's axes, or leaves them automatic."""

from collections.abc import Callable, Mapping

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QDialog, QGridLayout, QWidget

from app.gui.kit.widgets import STRETCH, ElidedLabel, NumberField, button, column, label, row
from app.presentation.chart import Limits
from app.workflows.charts.layout import FixedAxes, checked_limits
from config.errors import InputError


class AxesDialog(QDialog):
    """`shown` holds each axis's present limits by its label. `done` is given the new `fixed`."""

    def __init__(
        self,
        parent: QWidget,
        shown: Mapping[str, Limits],
        fixed: FixedAxes,
        done: Callable[[FixedAxes], object],
        logarithmic: str = "",
    ) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Axes")
        self._fixed, self._done, self._logarithmic = fixed, done, logarithmic
        self.axes: dict[str, tuple[QCheckBox, NumberField, NumberField]] = {}
        grid = QGridLayout()
        for line, (name, limits) in enumerate(shown.items()):
            low, high = fixed.get(name) or _tidy(limits)
            tick = QCheckBox("Fixed, from")
            tick.setChecked(name in fixed)
            fields = NumberField("The lower limit", low), NumberField("The upper limit", high)
            for field in fields:
                field.textEdited.connect(lambda _, tick=tick: tick.setChecked(True))
            self.axes[name] = (tick, *fields)
            for place, widget in enumerate((label(name), tick, fields[0], label("to"), fields[1])):
                grid.addWidget(widget, line, place)
        self.problem = ElidedLabel(role="error", lines=2)
        self.apply = button("Apply", self._apply, "primary")
        self.apply.setDefault(True)
        self.automatic = button("Automatic", self._release)
        foot = row(self.automatic, STRETCH, button("Cancel", self.close), self.apply)
        self.setLayout(column(grid, self.problem, foot, margin=10))

    def _release(self) -> None:
        for tick, _, _ in self.axes.values():
            tick.setChecked(False)
        self._apply()

    def _apply(self) -> None:
        fixed = {name: limits for name, limits in self._fixed.items() if name not in self.axes}
        try:
            for name, (tick, low, high) in self.axes.items():
                if tick.isChecked():
                    fixed[name] = checked_limits((low.value(), high.value()))
                    if name == self._logarithmic and low.value() <= 0:
                        raise InputError("A logarithmic axis must start above 0.")
        except (InputError, ValueError) as error:
            self.problem.setText(str(error))
            return
        self._done(fixed)
        self.close()


def _tidy(limits: Limits) -> Limits:
    """Round limits to the fewest digits that move neither by a twentieth of their span."""
    low, high = limits
    for digits in range(2, 12):
        near = float(f"{low:.{digits}g}"), float(f"{high:.{digits}g}")
        if max(abs(near[0] - low), abs(near[1] - high)) <= (high - low) / 20:
            return near
    return limits
