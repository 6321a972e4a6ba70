"""The fit and its residuals, for every channel of the job."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtWidgets import QWidget

from app.gui.kit.plot import Plot, axis_label
from app.gui.kit.widgets import column
from app.presentation.calibration.figures import error_unit
from app.workflows.calibration.outcome import CalibrationOutcome
from app.workflows.calibration.wizard import Wizard
from processing.calibration.verdict import residuals

_SYMBOLS = ("o", "s", "t", "d", "t1", "p", "h", "star")
_SUSPECT_SERIES = 4


class FitPlots(QWidget):
    def __init__(self, wizard: Wizard) -> None:
        super().__init__()
        self._wizard = wizard
        self.fit = Plot("", "", "The points appear here as they are taken.")
        self.residuals = Plot("", "", "Residuals appear once there are enough points for a fit.")
        self.setLayout(column(self.fit, self.residuals))
        self.residuals.setVisible(not wizard.job.check)

    def draw(self, only: Sequence[str]) -> None:
        """Of these channels; of all, if none is given."""
        wizard, channel = self._wizard, self._wizard.rig.channel(self._wizard.job.channels[0])
        self.fit.wipe()
        self.residuals.wipe()
        unit, _ = error_unit(channel)
        applied = axis_label("Level" if wizard.job.family.probes else "Applied", unit)
        residual = axis_label("Residual", unit)
        if wizard.job.family.balance:
            applied, residual = "Applied (%)", "Residual (%)"
        self.fit.set_labels(f"Reading ({channel.raw_unit})", applied)
        self.residuals.set_labels("Step" if wizard.job.family.balance else applied, residual)
        suspects: list[tuple[float, float]] = []
        for outcome in wizard.outcomes:
            for place, name in enumerate(outcome.channels):
                if not only or name in only:
                    suspects += self._draw_channel(outcome, place)
        if suspects:
            x, y = np.transpose(suspects)
            marks = self.fit.points(x, y, "suspect", _SUSPECT_SERIES, "x")
            marks.setSymbolSize(18)

    def _draw_channel(self, outcome: CalibrationOutcome, place: int) -> list[tuple[float, float]]:
        """Returns where its suspect points are."""
        wizard, name, calibration = self._wizard, outcome.channels[place], outcome.calibration
        points = calibration.points if calibration else tuple(outcome.points.values())
        used = np.array([point.used for point in points], dtype=bool)
        if not used.any():
            return []
        series, balance = wizard.job.channels.index(name), wizard.job.family.balance
        style = name, series, _SYMBOLS[series % len(_SYMBOLS)]
        readings = np.array([point.readings[place] for point in points])
        channel = wizard.rig.channel(name)
        applied = np.array([point.applied[place] for point in points]) - channel.si_offset
        size = error_size = error_unit(channel)[1]
        if balance:
            size = (np.abs(applied).max() or 1.0) / 100
            error_size = (np.ptp(applied[used]) or 1.0) / 100
        self.fit.points(readings[used], applied[used] / size, *style)
        if calibration:
            errors = residuals(calibration)[used, place] / error_size
            across = np.flatnonzero(used) + 1 if balance else applied[used] / size
            self.residuals.points(across, errors, "", *style[1:])
        if calibration and not balance:
            along = np.linspace(readings[used].min(), readings[used].max(), 40)
            fitted = calibration.apply(along[:, None])[:, 0] - channel.si_offset
            self.fit.line(along, fitted / size, "", series)
        wrong = [outcome.points[index] for index in outcome.suspects]
        if balance:  # only on the components that the load has
            wrong = [point for point in wrong if point.applied[place] or not any(point.applied)]
        return [(p.readings[place], (p.applied[place] - channel.si_offset) / size) for p in wrong]
