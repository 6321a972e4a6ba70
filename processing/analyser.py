"""The one analysis, for a run in progress, a replay and a saved file alike."""

from dataclasses import replace

from config.errors import InputError
from processing.arrays import Samples
from processing.omissions import omissions
from processing.regular.analysis import RegularAnalysis
from processing.results import RunResult
from processing.setup import Selection, Setup
from processing.signals import Signals
from processing.survey import Survey


class Analyser:
    """A result depends only on the samples up to the moment asked for.

    What was worked out for earlier moments is kept, so an update costs only what is new.
    `thinned` holds the raw samples averaged by `setup.thinning`, and may grow.
    """

    def __init__(self, thinned: Samples, setup: Setup) -> None:
        self.signals = Signals(thinned, setup)
        self._survey = Survey(self.signals)
        self._regular = RegularAnalysis(self.signals)

    def result(
        self, selection: Selection | None = None, until_s: float | None = None, final: bool = True
    ) -> RunResult:
        """`final` says that the run ends here. Raises NoResultError if there is no figure."""
        selection = selection or Selection()
        count = self.signals.usable(until_s, final)
        outlook = self._survey.look(*self._rows(selection, count, final))
        result = self._regular.result(outlook, count, final, selection)
        return replace(result, warnings=(*result.warnings, *omissions(result.setup)))

    def _rows(self, selection: Selection, count: int, final: bool) -> tuple[int, int]:
        if selection.window_s is None:
            return 0, count
        start, stop = (round(time_s * self.signals.rate_hz) for time_s in selection.window_s)
        if final and start >= count:
            raise InputError(
                f"The window starts at {selection.window_s[0]:g} s, but the run ends at "
                f"{count / self.signals.rate_hz:.1f} s. Give seconds from the first sample."
            )
        return max(0, start), min(stop, count)
