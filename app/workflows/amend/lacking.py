"""Which of a campaign's saved runs lack something that a result needs."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path

from app.workflows.rig.draft import RigDraft
from app.workflows.rig.fields import sections
from app.workflows.rig.wiring import place_of
from app.workflows.runs.run_list import RunEntry


def runs_lacking(entries: Sequence[RunEntry], section: str, key: str, name: str) -> list[Path]:
    """Return the runs whose rig has no value for a key or, with no key, no such table."""

    @cache
    def lacks(rig_text: str) -> bool:
        draft = RigDraft(rig_text)
        place = place_of(draft, section, key, name)
        return place is None or (bool(key) and draft.get(place, key) is None)

    if section not in sections():
        return []
    return [e.path for e in entries if e.run and e.counts and lacks(e.run.header.rig_text)]


def imports_without_scale(entries: Sequence[RunEntry]) -> list[Path]:
    """Return the runs with no model scale, for which the campaign's cannot stand in."""
    imports = [e for e in entries if e.run and e.run.header.imported_from]
    return runs_lacking(imports, "model", "scale", "")


def runs_without_target(entries: Sequence[RunEntry]) -> list[Path]:
    return [e.path for e in entries if e.run and e.counts and not e.run.header.condition.wave]


def with_same_rig(entries: Sequence[RunEntry], path: Path) -> list[Path]:
    """Return a run, and then the others whose rig is the same in every value."""
    rigs = {e.path: e.run.header.rig for e in entries if e.run and not e.copy_of}
    return [
        path,
        *(other for other, rig in rigs.items() if other != path and rig == rigs.get(path)),
    ]
