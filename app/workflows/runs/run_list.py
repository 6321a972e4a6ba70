"""A campaign's saved runs, as far as their headers and choices tell."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from app.workflows.runs.amended import amended
from config.errors import InputError
from daq.campaign import Campaign
from daq.campaign.choices import Choices, ChoicesFolder, beside
from daq.runs.header import RunHeader
from daq.runs.saved import SavedRun, saved_run


@dataclass(frozen=True)
class RunEntry:
    """A run with its choices, or the reason why it cannot be read."""

    path: Path
    run: SavedRun | None = None  # its header is as amended
    choices: Choices | None = None
    problem: str = ""
    recorded: RunHeader | None = None  # the header in the file
    copy_of: str = ""  # the name of the file that stands for the same measurement

    @property
    def rejected(self) -> str | None:
        return self.choices.rejected if self.choices else None

    @property
    def counts(self) -> bool:
        """Whether the run is readable, and neither rejected nor a copy."""
        return bool(self.run and not self.rejected and not self.copy_of)


def list_runs(campaign: Campaign) -> list[RunEntry]:
    """List the campaign's runs, oldest first. Only new or changed files are opened."""
    return run_entries(campaign.run_paths())


def run_entries(paths: Sequence[Path]) -> list[RunEntry]:
    """Return an entry for each file. Of those that hold one measurement, all but one are copies."""
    folders = {folder: ChoicesFolder(folder) for folder in {path.parent for path in paths}}
    entries = [_entry(path, folders[path.parent]) for path in paths]
    originals = {copy.path: group[0] for group in _duplicates(entries) for copy in group[1:]}
    return [
        replace(entry, copy_of=_called(originals[entry.path].path, entry.path))
        if entry.path in originals
        else entry
        for entry in entries
    ]


def run_entry(path: Path) -> RunEntry:
    return run_entries([path])[0]


def neighbours(entries: Sequence[RunEntry], path: Path) -> tuple[Path | None, Path | None]:
    """Return the readable runs before and after this one; neither if it is from another folder."""
    if not entries or entries[0].path.parent.resolve() != path.parent.resolve():
        return None, None
    own, paths = entries[0].path.with_name(path.name), [e.path for e in entries if e.run]
    before, after = (p for p in paths if p < own), (p for p in paths if p > own)
    return max(before, default=None), min(after, default=None)


def folder_warnings(entries: Sequence[RunEntry], campaign: Campaign | None) -> list[str]:
    """Name the copies among the runs, and the files beside them that were passed over."""
    found = [
        f"{entry.path.stem} is a copy of {entry.copy_of}. The measurement counts only once."
        for entry in entries
        if entry.copy_of
    ]
    folders = [campaign.runs_folder] if campaign else [entry.path.parent for entry in entries]
    found += [text for each in dict.fromkeys(folders) for text in ChoicesFolder(each).warnings()]
    return found + (campaign.calibrations.damaged() if campaign else [])


def _entry(path: Path, folder: ChoicesFolder) -> RunEntry:
    try:
        run, choices = saved_run(path), folder.load(path)
        now = replace(run, header=amended(run.header, choices)) if choices != Choices() else run
        return RunEntry(path, now, choices, recorded=run.header)
    except (InputError, OSError) as error:
        return RunEntry(path, problem=str(error))


def _duplicates(entries: Iterable[RunEntry]) -> list[list[RunEntry]]:
    """Group the entries by measurement, with the one that stands for each group first."""
    groups: list[list[RunEntry]] = []
    by_part: dict[object, list[tuple[SavedRun, list[RunEntry]]]] = {}
    for entry in entries:
        if run := entry.run:
            parts = [by_part.setdefault(part, []) for part in run.marks]
            group = next((g for part in parts for other, g in part if run.duplicates(other)), [])
            groups += [] if group else [group]
            group.append(entry)
            for part in parts:
                part.append((run, group))
    return [sorted(group, key=lambda e: _rank(e, group)) for group in groups if len(group) > 1]


def _rank(entry: RunEntry, group: Sequence[RunEntry]) -> tuple[object, ...]:
    """Order duplicates. A rejection holds for all, except an import with other settings."""

    def stated(each: RunEntry) -> object:
        header = each.recorded
        return header and (header.rig_text, header.condition, header.zero)

    spurned = any(other.rejected and stated(other) == stated(entry) for other in group)
    decided = entry.choices != Choices() and beside(entry.path).exists()
    imported = bool(entry.recorded and entry.recorded.imported_from)
    return (
        spurned and imported,
        imported,
        not entry.rejected,
        not decided,
        len(entry.path.name),
        entry.path,
    )


def _called(original: Path, copy: Path) -> str:
    return str(original) if original.stem == copy.stem else original.stem
