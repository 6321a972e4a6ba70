"""The kinds of run."""

from typing import Any

from config.wave import RunKindName
from processing.analysis.decay.kind import FreeDecay
from processing.analysis.event.kind import SingleEvent
from processing.analysis.irregular.kind import IrregularSea
from processing.analysis.kind import RunKind
from processing.analysis.regular.kind import RegularWaves
from processing.analysis.steady.kind import SteadyRun
from processing.analysis.unknown.kind import UnknownRun
from processing.results.run import Key, RunResult

_ALL: tuple[RunKind[Any], ...] = (
    RegularWaves(),
    IrregularSea(),
    FreeDecay(),
    SingleEvent(),
    SteadyRun(),
    UnknownRun(),
)
KINDS: dict[RunKindName, RunKind[Any]] = {kind.name: kind for kind in _ALL}


def headline(result: RunResult) -> list[Key]:
    """Return the two results that matter most, of those that the run has."""
    wanted = dict.fromkeys([*KINDS[result.kind].headline(result), *result.measures])
    return [key for key in wanted if key in result.measures][:2]
