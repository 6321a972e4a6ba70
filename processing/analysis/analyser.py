"""The one analysis, for a run in progress, a replay and a saved file alike."""

from contextlib import suppress
from dataclasses import replace
from functools import lru_cache, partial

from config.errors import InputError, NoResultError
from config.wave import RunKindName
from processing.analysis.decay.analysis import DecayAnalysis
from processing.analysis.direction.analysis import regular_direction
from processing.analysis.irregular.analysis import SeaAnalysis
from processing.analysis.omissions import omissions, power_doubts
from processing.analysis.recognition.kind import recognise
from processing.analysis.regular.analysis import RegularAnalysis, RegularResult
from processing.analysis.survey import Outlook, Survey
from processing.analysis.target import compare_with_target, miss_warning
from processing.analysis.usable import Unusable, find_unusable
from processing.arrays import Samples
from processing.quality.flaws import find_flaws
from processing.results.run import PERIOD, RunResult
from processing.signals.aligned import Readings, Signals
from processing.signals.coarse import CoarseCopy
from processing.signals.setup import Selection, Setup

_OPENING_STEPS = 128


class Analyser:
    """A result depends only on the samples up to the moment asked for.

    What was worked out for earlier moments is kept, so an update costs only what is new.
    `decimated` holds the raw samples averaged by `setup.decimation`, and may grow.
    """

    def __init__(self, decimated: Samples, setup: Setup) -> None:
        decimated = Readings(decimated)
        self.signals = Signals(decimated, setup)
        self._decimated = decimated
        self._without = lru_cache(maxsize=1)(partial(_analyser_without, decimated, setup))
        self._coarse = CoarseCopy(decimated, setup)
        self._survey = Survey(self._coarse)
        self._opening = Survey(self._coarse)
        self._kind = lru_cache(maxsize=2)(partial(recognise, self._coarse))
        self._regular = RegularAnalysis(self.signals)
        self._sea = SeaAnalysis(self.signals, self._coarse)
        self._decay = DecayAnalysis(self.signals, self._coarse)

    def result(
        self, selection: Selection | None = None, until_s: float | None = None, final: bool = True
    ) -> RunResult:
        """`final` says that the run ends here. Raises NoResultError if there is no figure.

        The kind of run is the selection's, else the rig's, else the target's, else recognised.
        """
        setup, selection = self.signals.setup, selection or Selection()
        count = self.signals.usable(until_s, final)
        try:
            result = self._analyse(selection, count, final)
        except NoResultError as error:
            # One wild value can hide the waves, or pass for them.
            rows = self._rows(selection, count, final)
            if final and (spike := next(find_flaws(self._decimated, setup, *rows, None), None)):
                raise NoResultError(f"{error} {spike}") from error
            raise
        if result.kind == "decay":
            return replace(result, warnings=(*result.warnings, *result.setup.warnings))
        if unusable := find_unusable(result):
            result = self._without(unusable)._analyse(selection, count, final)
        warnings = (*unusable.warnings, *result.warnings, *power_doubts(result))
        if final:
            start, stop = self._rows(Selection(result.window_s), count, final)
            period = result.measures.get(PERIOD)
            warnings += (
                *find_flaws(self._decimated, setup, start, stop, period.value if period else None),
                *filter(None, [miss_warning(compare_with_target(result))]),
            )
        warnings += tuple(omissions(setup))
        if isinstance(result, RegularResult) and (directions := regular_direction(result)):
            warnings += directions.warnings
        return replace(result, warnings=warnings)

    def _analyse(self, selection: Selection, count: int, final: bool) -> RunResult:
        setup = self.signals.setup
        kind = selection.kind or setup.rig.analysis.kind or (setup.target and setup.target.kind)
        start, stop = self._rows(selection, count, final)
        first, last = start // self._coarse.factor, stop // self._coarse.factor
        if kind == "decay":
            return self._decay.result(first, last, final)
        if kind == "irregular":
            return self._sea.result(self._opening_look(first, last), start, stop, final, selection)
        try:
            outlook = self._survey.look(first, last)
            kind = kind or self._recognise(outlook, first, last, final)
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
        outlook = Outlook(decay.measures[PERIOD].value, column, None)
        return decay if self._recognise(outlook, first, last, final) == "decay" else None

    def _recognise(self, outlook: Outlook, first: int, last: int, final: bool) -> RunKindName:
        period_s = float(f"{outlook.period_s:.3g}")
        return self._kind(outlook.reference, period_s, first, self._coarse.settled(last, final))

    def _opening_look(self, first: int, last: int) -> Outlook:
        """A sea needs only a rough look, for which its first minutes do if they have waves."""
        if last - first > (rows := _OPENING_STEPS * self._coarse.step):
            with suppress(NoResultError):
                return self._opening.look(first, first + rows)
        return self._survey.look(first, last)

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


def _analyser_without(decimated: Samples, setup: Setup, unusable: Unusable) -> Analyser:
    return Analyser(decimated, unusable.removed_from(setup))
