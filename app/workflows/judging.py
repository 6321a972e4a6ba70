"""Setting a run among the others of its campaign."""

from app.workflows.live.monitor import Monitor
from processing.results import RunResult
from processing.uncertainty.assessment import Assessment, assess


def judge(result: RunResult, monitor: Monitor) -> Assessment:
    """The figures to show for the watched run."""
    return assess([result])
