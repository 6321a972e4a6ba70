"""The Wave calibration tab: the waves without the model against their targets, and the gains."""

from dataclasses import replace
from pathlib import Path

from app.gui.design.gathered import GatheredTab
from app.gui.kit.chart_plot import ChartGroup
from app.gui.kit.context import Context
from app.gui.kit.dialogs import choose_target
from app.gui.kit.widgets import STRETCH, TextTable, button, column, label, row
from app.presentation.campaign import wave_calibration as shown
from app.presentation.wording import in_window_words
from app.workflows.campaign.wave_calibration import WaveCalibration, calibrate_waves


class WaveCalibrationTab(GatheredTab[WaveCalibration]):
    def __init__(self, context: Context) -> None:
        super().__init__(context, lambda results: calibrate_waves(results).required(), self._show)
        self.summary, self.plots, self.table = label(), ChartGroup(), TextTable(())
        save = button("Save gain corrections…", self._ask, "primary", "A CSV, at model scale.")
        body = column(row(self.scale, self.summary, STRETCH, save))
        body.addWidget(self.plots, 1)
        body.addWidget(self.table, 1)
        for line in (label(shown.GAIN_NOTE, "muted", wrap=True), self.warnings, self.missing):
            body.addWidget(line)
        self._fill(body)

    def save(self, path: Path) -> None:
        """Write the gain corrections. The dialog has asked before a file is replaced."""
        calibration, context = self.made, self._context
        assert calibration
        context.tasks.start(
            "",
            lambda _: shown.write_gains(calibration, path, replace=True),
            lambda _: context.tell(f"The gain corrections are in {path}."),
        )

    def _show(self) -> None:
        calibration = self.made
        assert calibration
        full = self._is_full(all(each.condition.froude for each in calibration.gains))
        table = shown.gains_table(calibration.gains, full)
        self.summary.setText(shown.calibration_text(calibration))
        self.plots.show_charts(shown.calibration_charts(calibration, full))
        rows = [(*cells[:-1], in_window_words(cells[-1])) for cells in table.rows]
        self.table.show_table(replace(table, rows=rows), [cells[-1] for cells in rows])
        self.warnings.say_briefly(calibration.warnings, 2)
        self.missing.say_missing("Not in the intervals: ", calibration.missing)

    def _ask(self) -> None:
        proposal = self._context.campaign.folder / "gains.csv"
        choose_target(self, "Save the gain corrections", proposal, "CSV (*.csv)", self.save)
