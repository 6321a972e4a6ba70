"""Which of a run's many results to assess. A live update has no time for all."""

from typing import Literal

from processing.results.run import INCIDENT_HEIGHT, Key, RunResult

Scope = Literal["main", "summary", "all"]

_OF_THE_SEA = ("te", "tp", "tz", "significant_height", "max_height")


def in_scope(key: Key, run: RunResult, scope: Scope) -> bool:
    """`main` holds all that a verdict rests on, and `summary` all that a person would read."""
    rig = run.setup.rig
    if scope == "all" or key.owner not in rig.names or key.quantity.startswith("power"):
        return True
    probe = rig.channel(key.owner).kind == "elevation"
    if key.quantity in ("amplitude", "hm0", "height"):
        judged = INCIDENT_HEIGHT not in run.measures if probe else key.quantity != "height"
        return judged or scope == "summary"
    if scope == "main":
        return False
    if probe:
        inside = any(key.owner in chamber.level for chamber in rig.chambers)
        return key.quantity in _OF_THE_SEA and not inside
    return key.quantity in ("max", "min")
