"""Checking every file of a campaign or of its copy, and mending those that are damaged."""

import uuid
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from app.workflows.runs.run_list import folder_warnings, list_runs
from config.errors import InputError, TankdaqError
from config.text import counted
from daq.campaign import Campaign, open_campaign
from daq.campaign.backup import (
    MANIFEST,
    Manifest,
    backup_folder,
    files_to_copy,
    reach_backup,
    read_manifest,
)
from daq.campaign.choices import CHOICES_FORMAT, beside, load_choices
from daq.campaign.integrity import Pulse, copy_verified, damage_in, sha256_of
from daq.formats.drafts import Progress, no_progress
from daq.recorder.disk.recovery import unfinished
from daq.runs.file import Run
from daq.runs.salvage import salvage_run
from daq.runs.saved import saved_run
from daq.storage import retry_while_locked, set_aside_damaged, sync_folder


@dataclass
class Verification:
    files: int = 0
    damaged: dict[Path, str] = field(default_factory=dict)  # with what is wrong
    warnings: list[str] = field(default_factory=list)

    @property
    def summary(self) -> str:
        found = f"{len(self.damaged)} damaged or missing" if self.damaged else "all are whole"
        return f"Checked {counted(self.files, 'file')}: {found}."


def verify(target: Path, progress: Progress = no_progress) -> Verification:
    """Read all of a campaign, of its copy, or of one run file."""
    if not target.is_dir():
        try:
            Run(target).close()
            damage = damage_in(target)
        except InputError as error:
            if not target.is_file():
                raise
            damage = str(error)
        return Verification(1, {target: damage} if damage else {})
    campaign = Campaign(target) if (target / MANIFEST).exists() else open_campaign(target)
    paths = dict(files_to_copy(campaign))
    found = Verification(len(paths))
    listed = _listed(campaign, paths, found)
    for done, (name, path) in enumerate(paths.items()):
        pulse = _pulse(progress, done / len(paths))
        pulse()
        try:
            damage = damage_in(path, pulse)
            if not damage and name in listed and sha256_of(path, pulse) != listed[name]:
                damage = f"{path} differs from the digest that was made for its backup. Restore it."
        except OSError as error:
            damage = f"Cannot read {path}: {error.strerror}. Check the disk."
        found.damaged |= {path: damage} if damage else {}
    _check_contents(campaign, paths.values(), found)
    return found


def repair(paths: Iterable[Path]) -> tuple[list[str], list[str]]:
    """Restore damaged files from the backup, or salvage them. Return what was done, and what not.

    A damaged file is kept, with the suffix `.damaged`.
    """
    done, problems = [], []
    for path in sorted(paths, key=lambda path: path.suffix == ".h5"):  # a run needs its choices
        try:
            done.append(_repair(path))
        except (TankdaqError, OSError) as error:
            problems.append(str(error))
    return done, problems


def _repair(path: Path) -> str:
    draft = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        if _restored(path, draft):
            done, choices = "It was restored from the backup.", None
        elif path.suffix == ".h5" and path.exists():
            choices = load_choices(path)
            done = salvage_run(path, draft)
        else:
            raise InputError(f"{path} has no sound copy in a backup. Look for another.")
        if path.exists():
            done += f" The damaged file is now {set_aside_damaged(path).name}."
        retry_while_locked(lambda: draft.rename(path))
        sync_folder(path.parent)
    finally:
        draft.unlink(missing_ok=True)
    if choices and choices.run and beside(path).exists():
        # A run that has lost its start has another identity.
        CHOICES_FORMAT.write(beside(path), replace(choices, run=saved_run(path).identity))
    return f"{path.name}: {done}"


def _pulse(progress: Progress, share: float) -> Pulse:
    return lambda: progress(share)


def _listed(campaign: Campaign, paths: dict[str, Path], found: Verification) -> dict[str, str]:
    """Return the digest that each file should have, and note what the backup lacks or keeps."""
    manifest: Manifest | None
    try:
        if backup_folder(campaign) is None:
            manifest = read_manifest(campaign.folder)
            return _listed_in_copy(campaign, manifest, paths, found) if manifest else {}
    except InputError as error:
        own = campaign.folder / MANIFEST
        found.damaged[own if own.exists() else campaign.folder] = str(error)
        return {}
    try:
        folder, manifest = reach_backup(campaign)
    except TankdaqError as error:
        found.warnings.append(str(error))
        return {}
    files = manifest.files
    same = {
        n: files[n].sha256 for n, path in paths.items() if n in files and files[n].stands_for(path)
    }
    if behind := len(paths) - len(same):
        found.warnings.append(f"The backup lacks {counted(behind, 'file')}. Run `tankdaq backup`.")
    found.warnings += [f"{name} is now only in {folder}." for name in files if name not in paths]
    return same


def _listed_in_copy(
    copy: Campaign, manifest: Manifest, paths: dict[str, Path], found: Verification
) -> dict[str, str]:
    for name in manifest.files.keys() - paths.keys():
        path = copy.folder / name
        found.damaged[path] = f"{path} is missing. Run `tankdaq backup` on the campaign itself."
    return {name: listed.sha256 for name, listed in manifest.files.items()}


def _check_contents(campaign: Campaign, paths: Iterable[Path], found: Verification) -> None:
    """Note the files that are whole but cannot be used, and all else that was passed over."""
    entries, errors = list_runs(campaign), campaign.calibrations.damaged()
    found.warnings += [text for text in folder_warnings(entries, campaign) if text not in errors]
    errors += [entry.problem for entry in entries if entry.problem]
    try:
        campaign.rig()
    except InputError as error:
        errors.append(str(error))
    for entry in entries:
        for attachment in entry.choices.attachments if entry.choices else ():
            if not (path := attachment.path(entry.path)).exists():
                found.damaged[path] = f"{path}, which is attached to {entry.path.name}, is missing."
    paths = sorted(paths, key=lambda path: -len(str(path)))
    for text in errors:
        if culprit := next((path for path in paths if str(path) in text), None):
            found.damaged.setdefault(culprit, text)
        else:
            found.warnings.append(text)
    found.warnings += [
        f"{path.name} is not finished. Unless it is being recorded, run `tankdaq recover`."
        for path in unfinished(campaign)
    ]


def _restored(path: Path, draft: Path) -> bool:
    """Copy the file's sound backup to `draft`. Return False if there is none."""
    above = map(Campaign, path.resolve().parents[:3])
    campaign = next((each for each in above if each.rig_path.exists()), None)
    with suppress(TankdaqError, OSError):
        if campaign:
            folder, manifest = reach_backup(campaign)
            name = path.resolve().relative_to(campaign.folder.resolve()).as_posix()
            listed = manifest.files.get(name)
            same = listed and path.exists() and listed.sha256 == sha256_of(path)
            if listed and not same and not damage_in(folder / name):
                draft.parent.mkdir(exist_ok=True)
                copy_verified(folder / name, draft, listed.sha256)
                return True
    draft.unlink(missing_ok=True)
    return False
