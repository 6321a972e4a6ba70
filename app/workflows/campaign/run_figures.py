"""Each run's own main result, as `analyse` gives it for that run alone, kept in the cache."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from pydantic import ConfigDict, TypeAdapter, with_config

from app.workflows.campaign.cache import Cache
from app.workflows.campaign.digest import skipped_for
from app.workflows.campaign.gathering import FEW_RUNS
from app.workflows.campaign.workers import in_parallel
from app.workflows.runs.repeats import (
    ConditionRuns,
    Repeat,
    assess_repeats,
    beach_runs,
    result_of,
    saved_repeats,
    tested,
    usable,
)
from app.workflows.runs.run_list import RunEntry
from config.errors import InputError
from daq.campaign import Campaign
from daq.formats.drafts import Progress, no_progress
from processing.analysis.kinds import headline
from processing.analysis.target import Comparison, compare_with_target
from processing.results.quantity import Quantity
from processing.results.run import Key


@with_config(ConfigDict(ser_json_inf_nan="constants"))
@dataclass(frozen=True)
class RunFigure:
    """What a list says of one run's analysis: its main result, or else why it has none."""

    key: Key | None = None
    title: str = ""
    quantity: Quantity | None = None
    steady: bool = True
    comparisons: tuple[Comparison, ...] = ()
    warnings: tuple[str, ...] = ()
    problem: str = ""
    lasting: bool = True  # the problem would be there next time too, unlike a locked file


_FIGURE = TypeAdapter(RunFigure)
_CRASHED = RunFigure(problem="Its analysis crashed.", lasting=False)


class RunFigures:
    """The figures of a campaign's runs, as far as they are known. None is ever out of date.

    `work_out` may run in another thread than the rest.
    """

    def __init__(self, campaign: Campaign) -> None:
        self._campaign = campaign
        self._entries: Sequence[RunEntry] = ()
        self._bare: list[RunEntry] = []
        self._known: dict[str, tuple[RunEntry, RunFigure]] = {}

    def follow(self, entries: Sequence[RunEntry]) -> None:
        """Take up the campaign's runs as they now are."""
        # What a row of probes measured of the beach is in the uncertainty of other runs too.
        bare = [
            entry
            for entry in usable(
                e for e in entries if e.run and not e.run.header.condition.with_model
            )
            if tested(entry).rig.analysis.reflection
        ]
        if bare != self._bare:
            self.forget()
        self._entries, self._bare = entries, bare

    def forget(self) -> None:
        """Drop all figures, and any that are being worked out. The cache still holds good ones."""
        self._known = {}

    def of(self, entry: RunEntry) -> RunFigure | None:
        analysed, figure = self._known.get(entry.path.name, (None, None))
        return figure if analysed == entry else None

    def waiting(self) -> list[RunEntry]:
        """Return the readable runs whose figures are not known, newest first."""
        return [entry for entry in self._entries[::-1] if entry.run and not self.of(entry)]

    def work_out(
        self,
        progress: Progress = no_progress,
        recording: bool = False,
        only: Sequence[RunEntry] | None = None,
    ) -> None:
        """Find the figures that are not known. Each can be had from `of` as soon as it is found.

        While `recording`, runs are analysed only in other processes, which give way to that.
        """
        known, whole = self._known, only is None and not self._known
        cache, stale = Cache(self._campaign, "runs"), []
        for group in self._alone(
            [e for e in only if e.run] if only is not None else self.waiting()
        ):
            progress(0.0)
            if figure := cache.load(group, _FIGURE):
                known[group.runs[0].path.name] = group.runs[0], figure
            else:
                stale.append(group)
        if whole:
            cache.prune()
        done = 0
        if recording or len(stale) > FEW_RUNS:
            found = in_parallel(_figure, stale, lambda: progress(done / len(stale)))
        else:
            found = ((group, _figure(group)) for group in stale)
        for done, (group, figure) in enumerate(found, start=1):
            known[group.runs[0].path.name] = group.runs[0], figure or _CRASHED
            if figure and figure.lasting:
                cache.save(group, figure, _FIGURE)
            progress(done / len(stale))

    def _alone(self, entries: Sequence[RunEntry]) -> Iterator[ConditionRuns]:
        beaches: dict[object, tuple[RunEntry, ...]] = {}
        for entry in entries:
            assert entry.run
            header = entry.run.header
            alike = header.condition.wave, header.rig_text, header.source.simulated
            if alike not in beaches:
                try:
                    beaches[alike] = beach_runs(tested(entry), self._bare)
                except InputError:  # its analysis will say what is wrong with it
                    beaches[alike] = ()
            yield ConditionRuns((entry,), beach=beaches[alike])


def _figure(group: ConditionRuns) -> RunFigure:
    (entry,) = group.runs
    try:
        result = result_of(entry)
        repeat = Repeat(entry.path.stem, tested(entry).header, result)
        own = assess_repeats([repeat], "main", saved_repeats(group.beach))
        key = next((key for key in headline(result) if key in own.quantities), None)
        return RunFigure(
            key,
            own.title(key) if key else "",
            own.quantities[key] if key else None,
            result.steady,
            compare_with_target(result),
            result.warnings,
        )
    except Exception as error:  # whatever is wrong with one run, the others must go on
        skipped = skipped_for(entry.path.stem, error)
        return RunFigure(problem=skipped.reason, lasting=skipped.lasting)
