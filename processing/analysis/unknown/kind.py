"""The kind of a run that no other kind explains: it gives plain statistics."""

from collections.abc import Callable
from functools import lru_cache, partial

from config.errors import NoResultError
from processing.analysis.kind import Advice, Recording, RunKind, Stretch
from processing.analysis.recognition import Glimpse
from processing.analysis.statistics import (
    NO_SAMPLES,
    PARTS,
    STATISTICS,
    ProfiledResult,
    largest_of_each_kind,
    plain_statistics,
    typical_rows,
)
from processing.results.catalogue import MAX, MIN, STD
from processing.results.run import Key

_PLAIN = (
    "These are plain statistics of each channel, since the kind of run is not known. Choose a "
    "kind, or a window that holds one thing: with --kind or --window, or under Sea state and "
    "Overview."
)


class UnknownRun(RunKind[ProfiledResult]):
    name = "unknown"
    title, heading = "Plain statistics", "Runs of unknown kind"
    statistics = STATISTICS
    no_verdict = "the kind of run is not known. Choose its kind, or a window."

    def fit(self, glimpse: Glimpse) -> float:
        return 0.0

    def analysis(self, recording: Recording) -> Callable[[Stretch], ProfiledResult]:
        analyse = lru_cache(maxsize=1)(partial(_analyse, recording))
        return lambda stretch: analyse(*recording.settled(stretch))

    def headline(self, result: ProfiledResult) -> list[Key]:
        return list(result.leading)

    def advise(self, result: ProfiledResult, final: bool) -> Advice:
        return Advice("" if final else "This is no kind of run that is known, so far.")

    def contents(self, result: ProfiledResult) -> str:
        return "Plain statistics"

    def type_a_meaning(self, result: ProfiledResult) -> str:
        return "how far the parts of the window differ"


def _analyse(recording: Recording, start: int, stop: int) -> ProfiledResult:
    if stop <= start:
        raise NoResultError(NO_SAMPLES)
    setup, profile = recording.signals.setup, recording.profiler(start, stop)
    parts = profile.split(PARTS)
    measures = plain_statistics(parts, setup)
    sizes = {key.owner: measure.value for key, measure in measures.items() if key.of("") == STD}
    names = largest_of_each_kind(sizes, setup) or list(sizes)
    name = min(names, key=lambda name: not setup.rig.channel(name).traits.probe)
    return ProfiledResult(
        kind="unknown",
        setup=setup,
        window_s=(start / profile.rate_hz, stop / profile.rate_hz),
        waves=0,
        steady=True,
        measures=measures,
        starts_s=parts.edges_s[:-1],
        warnings=(_PLAIN,),
        reference=name,
        excerpt=typical_rows(profile),
        excerpt_rate_hz=1.0,
        profile=profile,
        leading=(MAX.of(name), MIN.of(name)),
    )
