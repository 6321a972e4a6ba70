"""What every kind of run provides. `kinds.py` lists the kinds."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, Literal, NamedTuple, TypeVar

from config.rig.targets import Targets
from config.wave import RunKindName
from processing.analysis.profile import Profiler
from processing.analysis.recognition import Glimpse
from processing.analysis.survey import Outlook, Survey
from processing.results.run import Key, RunResult
from processing.signals.aligned import Signals
from processing.signals.coarse import CoarseCopy
from processing.signals.full_rate import FullRate
from processing.signals.setup import Selection

AnyResult = TypeVar("AnyResult", bound=RunResult)


class Advice(NamedTuple):
    """What the operator should do next, in one sentence."""

    text: str
    tone: Literal["", "good", "warning", "error"] = ""


@dataclass(frozen=True)
class Recording:
    """One run's signals, in the forms that all analyses share. They grow while it is recorded."""

    signals: Signals
    coarse: CoarseCopy
    survey: Survey
    full_rate: FullRate
    profiler: Profiler

    def settled(self, stretch: "Stretch") -> tuple[int, int]:
        """Return the stretch's rows. In a live run they end on a whole second, to reuse work."""
        start, stop = stretch.rows
        return start, stop if stretch.final else stop - stop % (
            self.coarse.step * self.coarse.factor
        )


@dataclass(frozen=True)
class Stretch:
    """The part of a recording that is to be analysed."""

    selection: Selection
    count: int  # the rows of the signals so far
    rows: tuple[int, int]  # start and stop, in rows of the signals
    coarse_rows: tuple[int, int]  # the same, in rows of the coarse copy
    final: bool  # the run ends here
    outlook: Outlook | None = None  # its period and reference, if recognition found them already
    odd: tuple[int, ...] = ()  # the channels that recognition found not to show its waves


class RunKind(ABC, Generic[AnyResult]):
    """A kind of run: how to recognise and analyse it, and how to speak of its results."""

    name: RunKindName
    title: str  # names one run of this kind
    heading: str  # heads a campaign's runs of this kind
    counts = ""  # what `RunResult.waves` counts, if anything
    wave_by_wave = False  # a measure has a sample for each wave, not for each part of the window
    same_period = 0.0  # the share by which the periods of repeats may differ
    in_waves = False  # whether the wavemaker drives it, so that it has an incident wave
    # The results that give a channel's size, and a probe's wave height; None if it has neither.
    size: Key | None = None
    height: Key | None = None
    symbols = ("H", "T")  # of the incident height and the period
    statistics: tuple[Key, ...] = ()  # shown for every channel, whatever the catalogue says
    together = ""  # follows "3 runs as repeats", if no waves are counted
    no_verdict = ""  # why repeats cannot be judged, if they cannot

    @property
    def part(self) -> str:
        """The word for what each of a measure's samples stands for."""
        return "wave" if self.wave_by_wave else "part"

    @abstractmethod
    def fit(self, glimpse: Glimpse) -> float:
        """Return how well this kind explains one channel, from 0 to 1. A half is enough."""

    @abstractmethod
    def analysis(self, recording: Recording) -> Callable[[Stretch], AnyResult]:
        """Return this recording's analysis, which raises NoResultError if there is no figure."""

    @abstractmethod
    def headline(self, result: AnyResult) -> list[Key]:
        """Return the results that matter most, best first. The run need not have them all."""

    @abstractmethod
    def advise(self, result: AnyResult, final: bool) -> Advice:
        """Say whether a steady run is long enough."""

    def leading(self, result: AnyResult) -> list[Key]:
        """Return the results by which a run without waves is judged, compared and reported."""
        return []

    def aligned(self, runs: Sequence[AnyResult]) -> Sequence[AnyResult]:
        """Return repeats with their times on the first one's clock, where that matters."""
        return runs

    def contents(self, result: AnyResult) -> str:
        """Say what the run's window holds, such as "12 waves (regular)"."""
        return f"{result.waves} {self.counts}"

    def least_waves(self, targets: Targets) -> int:
        """Return how many waves a condition needs, in all its runs together."""
        return 0

    def type_a_meaning(self, result: AnyResult) -> str:
        """Return the end of the sentence "One run's u_A is …"."""
        return "a lower bound"

    def details(self, result: AnyResult) -> dict[str, dict[str, Any]]:
        """Return what the JSON says besides the results: facts, by the section that holds them."""
        return {}
