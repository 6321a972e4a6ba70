"""Analysing a whole campaign: on all cores, and only the conditions that changed."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from pydantic import TypeAdapter

from app.workflows.campaign.cache import Cache
from app.workflows.campaign.digest import Analysed, Digest, Skipped, digest_groups
from app.workflows.campaign.naming import name_conditions
from app.workflows.campaign.results import (
    CampaignResults,
    ConditionResults,
    name_setups,
)
from app.workflows.campaign.workers import in_parallel
from app.workflows.runs.analysing import setup_of
from app.workflows.runs.conditions import froude_of
from app.workflows.runs.repeats import (
    ConditionRuns,
    beach_runs,
    group_runs,
    measured_alike,
    stated_alike,
    tested,
    usable,
)
from app.workflows.runs.run_list import RunEntry, list_runs
from config.errors import InputError
from config.rig import Rig
from config.wave import Wave
from daq.campaign import Campaign
from daq.campaign.names import highest_number, keep_number, run_number
from daq.formats.drafts import Progress, no_progress
from processing.results.run import Measure, RunResult

# Up to this many runs, analysing in this process is faster than starting workers.
FEW_RUNS = 12
_DIGEST = TypeAdapter(Digest)
_CRASHED = "The analysis of its condition crashed. Try `tankdaq analyse` on each of its runs."


def gather(
    campaign: Campaign, progress: Progress = no_progress, parallel: bool = True
) -> CampaignResults:
    """Analyse a campaign. A run that is unreadable or gives no result is listed in `skipped`."""
    rig, entries = campaign.rig(), _in_order(list_runs(campaign))
    cache, good = Cache(campaign), usable(entry for entry in entries if not _fault(entry))
    empty = [entry for entry in good if not tested(entry).with_model]

    def with_beach(group: ConditionRuns) -> ConditionRuns:
        return replace(group, beach=beach_runs(tested(group.runs[-1]), empty))

    aimed = [*map(with_beach, group_runs(e for e in good if tested(e).header.condition.wave))]
    # Runs with no target are repeats if their waves agree, so each is first analysed alone.
    alone = [with_beach(ConditionRuns((e,))) for e in good if not tested(e).header.condition.wave]
    share = 1 - 0.3 * len(alone) / max(1, len(good))
    digests, fresh = _digests(aimed + alone, cache, parallel, lambda done: progress(share * done))
    found = list(zip(aimed, digests, strict=False))
    clusters = _clusters(alone, digests[len(aimed) :])
    found += [cluster[0] for cluster in clusters if len(cluster) == 1]
    merged = [
        with_beach(ConditionRuns(tuple(g.runs[0] for g, _ in cluster)))
        for cluster in clusters
        if len(cluster) > 1
    ]
    digests, more = _digests(
        merged, cache, parallel, lambda done: progress(share + (1 - share) * done)
    )
    found += zip(merged, digests, strict=True)
    cache.prune()
    keep_number(campaign, highest_number(campaign))  # an older version kept none
    progress(1.0)

    # Still water is expected to give no result.
    still = {e.path.stem for e in good if tested(e).header.condition.target == Wave()}
    skipped = {
        each.name: each
        for _, digest in found
        for each in digest.skipped
        if not (each.lasting and each.name in still)
    }
    skipped |= {e.path.stem: Skipped(e.path.stem, why) for e in entries if (why := _fault(e))}
    # The reasons go into a report that is sent to others, so the local folder's path is removed.
    folder = f"{campaign.runs_folder}{os.sep}"
    return CampaignResults(
        rig,
        tuple(entries),
        _conditions(campaign, [a for _, digest in found for a in digest.analysed], entries, rig),
        tuple(replace(s, reason=s.reason.replace(folder, "")) for _, s in sorted(skipped.items())),
        fresh + more,
    )


def _in_order(entries: list[RunEntry]) -> list[RunEntry]:
    """Sort runs by file number. Files without a number come last, in order of start time."""

    def place(entry: RunEntry) -> tuple[float, float]:
        started_s = entry.run.header.started.timestamp() if entry.run else np.inf
        return run_number(entry.path.name) or np.inf, started_s

    return sorted(entries, key=place)


def _fault(entry: RunEntry) -> str:
    if entry.counts:
        try:
            _ = tested(entry).header.condition.target
        except InputError as error:
            return str(error)
    return entry.problem


def _digests(
    groups: Sequence[ConditionRuns], cache: Cache, parallel: bool, progress: Progress
) -> tuple[list[Digest], int]:
    """Return each group's digest, and the number of groups that were not in the cache."""
    known = {group.runs[0].path: cache.load(group, _DIGEST) for group in groups}
    stale = [group for group in groups if known[group.runs[0].path] is None]
    families: dict[object, list[ConditionRuns]] = {}
    for group in stale:
        families.setdefault((group.without_model or group.runs)[0].path, []).append(group)
    jobs = sorted(families.values(), key=_seconds, reverse=True)
    total_s, done_s = sum(map(_seconds, jobs)) or 1.0, 0.0

    def here() -> Iterator[tuple[list[ConditionRuns], list[Digest] | None]]:
        for job in jobs:
            progress(done_s / total_s)
            yield job, digest_groups(job)

    few = not parallel or len(jobs) < 2 or sum(len(group.runs) for group in stale) <= FEW_RUNS
    ends = here() if few else in_parallel(digest_groups, jobs, lambda: progress(done_s / total_s))
    for job, digests in ends:
        done_s += _seconds(job)
        for group, digest in zip(job, digests or map(_crashed, job), strict=True):
            known[group.runs[0].path] = digest
            if all(skipped.lasting for skipped in digest.skipped):
                cache.save(group, digest, _DIGEST)
    return [digest for digest in known.values() if digest], len(stale)


def _seconds(groups: Sequence[ConditionRuns]) -> float:
    return sum(entry.run.seconds for group in groups for entry in group.runs if entry.run)


def _crashed(group: ConditionRuns) -> Digest:
    return Digest(skipped=tuple(Skipped(entry.path.stem, _CRASHED) for entry in group.runs))


def _clusters(
    alone: Sequence[ConditionRuns], digests: Sequence[Digest]
) -> list[list[tuple[ConditionRuns, Digest]]]:
    """Group single runs as `group_runs` would, but from their digests."""
    clusters: list[list[tuple[ConditionRuns, Digest]]] = []
    firsts: list[tuple[RunEntry, RunResult, list[tuple[ConditionRuns, Digest]]]] = []
    for group, digest in zip(alone, digests, strict=True):
        (entry,) = group.runs
        cluster: list[tuple[ConditionRuns, Digest]] = []
        if digest.analysed:
            result = _values_only(entry, digest.analysed[0])
            alike = (
                members
                for first, theirs, members in firsts
                if measured_alike(result, theirs) and stated_alike(tested(entry), tested(first))
            )
            if not (cluster := next(alike, [])):
                firsts.append((entry, result, cluster))
        if not cluster:
            clusters.append(cluster)
        cluster.append((group, digest))
    return clusters


def _values_only(entry: RunEntry, analysed: Analysed) -> RunResult:
    nothing = np.empty(0)
    return RunResult(
        kind=analysed.kind,
        setup=setup_of(tested(entry).header),
        window_s=analysed.runs[0].window_s,
        waves=analysed.runs[0].waves,
        steady=True,
        measures={
            r.key: Measure(r.quantity.value, nothing, r.quantity.unit) for r in analysed.results
        },
        starts_s=nothing,
        warnings=(),
    )


def _conditions(
    campaign: Campaign, found: list[Analysed], entries: Sequence[RunEntry], rig: Rig
) -> tuple[ConditionResults, ...]:
    by_name = {entry.path.stem: entry for entry in entries}
    order = {name: place for place, name in enumerate(by_name)}
    found = sorted(found, key=lambda analysed: order[analysed.runs[0].name])
    latest = [tested(by_name[analysed.runs[-1].name]) for analysed in found]
    names = name_conditions(campaign, [[by_name[run.name] for run in a.runs] for a in found])
    conditions = []
    for name, analysed, stated, setup in zip(
        names, found, latest, name_setups(latest), strict=True
    ):
        conditions.append(ConditionResults(name, stated, setup, froude_of(stated, rig), analysed))
    return tuple(conditions)
