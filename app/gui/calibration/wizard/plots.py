"""The fit and its residuals, for every channel of the job."""

from collections.abc import Sequence

from app.gui.kit.chart_plot import ChartGroup
from app.presentation.calibration.charts import ChannelFit, fit_chart, residual_chart
from app.workflows.calibration.wizard import Wizard


class FitPlots(ChartGroup):
    def __init__(self, wizard: Wizard, stacked: bool = True) -> None:
        super().__init__(heights=(1, 1) if stacked else ())
        self._wizard = wizard

    def draw(self, only: Sequence[str]) -> None:
        """Draw the channels named in `only`, or all channels if it is empty."""
        wizard, job = self._wizard, self._wizard.job
        fits = [
            ChannelFit(
                wizard.rig.channel(name),
                place,
                outcome.calibration.points if outcome.calibration else [*outcome.points.values()],
                outcome.calibration,
                job.channels.index(name),
                [outcome.points[index] for index in outcome.suspects],
            )
            for outcome in wizard.outcomes
            for place, name in enumerate(outcome.channels)
            if not only or name in only
        ]
        charts = (fit_chart,) if job.check else (fit_chart, residual_chart)
        self.show_charts([chart(fits, bool(job.family.balance)) for chart in charts])
