"""Setting the watched run among the others of its campaign."""

import time
from collections.abc import Callable
from functools import cache

from app.workflows.live.monitor import Monitor
from app.workflows.runs.conditions import Tested
from app.workflows.runs.repeats import (
    Repeat,
    assess_repeats,
    beach_runs,
    measured_alike,
    of_kind,
    paired,
    saved_repeats,
    stated_alike,
    tested,
    usable,
)
from app.workflows.runs.run_list import RunEntry, list_runs
from daq.campaign import campaign_of
from daq.campaign.choices import load_choices
from processing.results.run import RunResult
from processing.uncertainty.assessment import Assessment, assess
from processing.uncertainty.scope import Scope

_PATIENCE_S = 0.3  # for analysing saved runs, at each update of one in progress

# From the run's result to its own assessment and its condition's. The scope "all" is for its end.
Judge = Callable[[RunResult, Scope], tuple[Assessment, Assessment]]


def judge(monitor: Monitor) -> Judge:
    """Return a judge of the watched run with all its unrejected repeats, earlier or later."""
    header, path = monitor.header, monitor.path
    campaign = campaign_of(path) if path else None
    name = path.stem if path else "This run"
    waiting: list[RunEntry] = []
    saved: list[Repeat] = []
    of_beach: tuple[RunEntry, ...] = ()
    rejected = False
    if header and path and campaign:
        watched = Tested(header, monitor.setup.rig)
        listed = list_runs(campaign)
        itself = {path.stem, *(entry.copy_of for entry in listed if entry.path.name == path.name)}
        entries = [entry for entry in usable(listed) if entry.path.stem not in itself]
        waiting += paired(watched, entries)
        of_beach = beach_runs(watched, entries)
        waiting += [entry for entry in entries if stated_alike(watched, tested(entry))]
        rejected = bool(load_choices(path).rejected)

    beach = cache(lambda: saved_repeats(of_beach))

    def assessments(result: RunResult, scope: Scope) -> tuple[Assessment, Assessment]:
        own = assess([result], [name], scope=scope, beach_runs=[r.result for r in beach()])
        final = scope == "all"
        if header is None:
            return own, own
        # Newest first, so that a long campaign never holds up the figures of a run in progress.
        until = time.monotonic() + _PATIENCE_S
        while waiting and (final or time.monotonic() < until):
            saved.extend(saved_repeats([waiting.pop()]))
        run = Repeat(name, header, result)
        alike = of_kind(saved, run)
        repeats = [each for each in alike if each.tested.with_model == run.tested.with_model]
        if header.condition.wave is None:
            repeats = [each for each in repeats if measured_alike(each.result, result)]
        if not (rejected and repeats):
            repeats.append(run)
        repeats += [each for each in alike if each.tested.with_model != run.tested.with_model]
        alone = len(repeats) == 1 and repeats[0] is run
        return own, own if alone else assess_repeats(repeats, "all" if final else "main", beach())

    return assessments
