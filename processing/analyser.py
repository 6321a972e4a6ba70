"""The one analysis, for a run in progress, a replay and a saved file alike."""

from dataclasses import replace

from config.errors import InputError, NoResultError
from processing.arrays import Samples
from processing.decay import DecayAnalysis
from processing.irregular.analysis import SeaAnalysis
from processing.omissions import omissions, take_off_doubts
from processing.recognition.kind import recognise
from processing.recognition.sketch import Sketch
from processing.regular.analysis import RegularAnalysis
from processing.results import PERIOD, RunResult
from processing.setup import Selection, Setup
from processing.signals import Signals
from processing.survey import Outlook, Survey


class Analyser:
    """A result depends only on the samples up to the moment asked for.

    What was worked out for earlier moments is kept, so an update costs only what is new.
    `thinned` holds the raw samples averaged by `setup.thinning`, and may grow.
    """

    def __init__(self, thinned: Samples, setup: Setup) -> None:
        self.signals = Signals(thinned, setup)
        self._sketch = Sketch(self.signals)
        self._survey = Survey(self._sketch)
        self._regular = RegularAnalysis(self.signals)
        self._sea = SeaAnalysis(self.signals, self._sketch)
        self._decay = DecayAnalysis(self.signals, self._sketch)

    def result(
        self, selection: Selection | None = None, until_s: float | None = None, final: bool = True
    ) -> RunResult:
        """`final` says that the run ends here. Raises NoResultError if there is no figure.

        The kind of run is the selection's, else the rig's, else the target's, else recognised.
        """
        result = self._analyse(selection or Selection(), self.signals.usable(until_s, final), final)
        if result.kind == "decay":
            return replace(result, warnings=(*result.warnings, *result.setup.warnings))
        warnings = (*result.warnings, *take_off_doubts(result), *omissions(result.setup))
        return replace(result, warnings=warnings)

    def _analyse(self, selection: Selection, count: int, final: bool) -> RunResult:
        setup = self.signals.setup
        kind = selection.kind or setup.rig.analysis.kind or (setup.target and setup.target.kind)
        start, stop = self._rows(selection, count, final)
        first, last = start // self._sketch.factor, stop // self._sketch.factor
        if kind == "decay":
            return self._decay.result(first, last, final)
        try:
            outlook = self._survey.look(first, last)
            kind = kind or recognise(self._sketch, outlook, first, last)
            if kind == "irregular":
                return self._sea.result(outlook, start, stop, final, selection)
            if kind == "decay":
                return self._decay.result(first, last, final)
            return self._regular.result(outlook, count, final, selection)
        except NoResultError:
            # A model can swing while the probes see nothing, or too briefly to pass for waves.
            stated = selection.kind or setup.rig.analysis.kind or setup.target
            if not stated and (decay := self._unannounced_decay(first, last, final)):
                return decay
            raise

    def _unannounced_decay(self, first: int, last: int, final: bool) -> RunResult | None:
        try:
            decay = self._decay.result(first, last, final)
        except NoResultError:
            return None
        column = self.signals.setup.rig.index(decay.channel)
        period_s = decay.measures[PERIOD].value
        kind = recognise(self._sketch, Outlook(period_s, column, None), first, last)
        return decay if kind == "decay" else None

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
