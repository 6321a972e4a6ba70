"""Setting the watched run among the others of its campaign."""

from collections.abc import Callable

from app.workflows.conditions import Tested
from app.workflows.live.monitor import Monitor
from app.workflows.repeats import (
    Repeat,
    assess_repeats,
    measured_alike,
    of_kind,
    paired,
    saved_repeats,
    stated_alike,
    tested,
    usable,
)
from app.workflows.run_list import list_runs
from daq.campaign import campaign_of
from daq.choices import load_choices
from processing.results import RunResult
from processing.uncertainty.assessment import Assessment, assess

THIS_RUN = "this run"

# From the run's result, and whether that is final, to its own assessment and its condition's.
Judge = Callable[[RunResult, bool], tuple[Assessment, Assessment]]


def judge(monitor: Monitor) -> Judge:
    """The condition has all its runs that are not rejected, be they earlier or later."""
    header, path = monitor.header, monitor.path
    campaign = campaign_of(path) if path else None
    others: list[Repeat] = []
    empty: list[Repeat] = []
    rejected = False
    if header and path and campaign:
        watched = Tested(header, monitor.setup.rig)
        entries = [entry for entry in usable(list_runs(campaign)) if entry.path.name != path.name]
        others = saved_repeats(e for e in entries if stated_alike(watched, tested(e)))
        empty = saved_repeats(paired(watched, entries))
        rejected = bool(load_choices(path).rejected)

    def assessments(result: RunResult, final: bool) -> tuple[Assessment, Assessment]:
        own = assess([result], [THIS_RUN], scope="all" if final else "summary")
        if header is None:
            return own, own
        run = Repeat(THIS_RUN, header, result)
        repeats = of_kind(others, run)
        if header.condition.wave is None:
            repeats = [each for each in repeats if measured_alike(each.result, result)]
        if not (rejected and repeats):
            repeats.append(run)
        repeats += of_kind(empty, run)
        alone = len(repeats) == 1 and repeats[0] is run
        return own, own if alone else assess_repeats(repeats, "all" if final else "main")

    return assessments
