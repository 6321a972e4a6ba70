"""A campaign's second copy. It is a campaign too, and nothing in it is ever deleted.

`checksums.json` in the copy lists its files. What a newer file replaces moves to `earlier/`.
"""

import os
import uuid
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path, PurePosixPath

from config.errors import FaultError, InputError
from config.home import BACKUP_SETTING
from daq.campaign.folder import LAYOUT, Campaign
from daq.campaign.integrity import Pulse, copy_verified, damage_in, sha256_of
from daq.storage import JsonFormat, retry_while_locked, sync_folder, write_fault

MANIFEST = "checksums.json"

_EARLIER = "earlier"
# A report can be written again, and each move of a window would add a layout to `earlier/`.
_NOT_COPIED = (BACKUP_SETTING, MANIFEST, _EARLIER, "reports", LAYOUT)
_UNFINISHED = (".journal", ".part", ".rebuilt")


@dataclass(frozen=True)
class _Setting:
    folder: str | None
    campaign: str  # a token that the copy has too, so that no other folder is taken for it


@dataclass(frozen=True)
class CopiedFile:
    sha256: str
    size: int
    changed_ns: int  # of the original

    def stands_for(self, path: Path) -> bool:
        """Return whether the original is unchanged, as far as its size and its time tell."""
        stat = path.stat()
        return (self.size, self.changed_ns) == (stat.st_size, stat.st_mtime_ns)


@dataclass(frozen=True)
class Manifest:
    campaign: str
    files: dict[str, CopiedFile] = field(default_factory=dict)  # by their paths in the campaign


_SETTING = JsonFormat("tankdaq-backup", 1, _Setting)
_MANIFEST = JsonFormat("tankdaq-checksums", 1, Manifest)


def backup_folder(campaign: Campaign) -> Path | None:
    """Return the folder of the campaign's copy, if it names one."""
    setting = _setting(campaign)
    return Path(setting.folder) if setting and setting.folder else None


def name_backup_folder(campaign: Campaign, folder: Path | None) -> Path | None:
    """Choose where the copy is kept, or none. In a folder that is in use, it gets a sub-folder."""
    known = None
    with suppress(InputError):  # choosing again is how a damaged setting is mended
        known = _setting(campaign)
    # A campaign that was restored from its copy may go on using that copy.
    token = known.campaign if known else _token(campaign.folder) or uuid.uuid4().hex
    if folder is not None:
        folder, own = folder.expanduser().absolute(), campaign.folder.resolve()
        if folder.resolve().is_relative_to(own):
            raise InputError(f"{folder} is within the campaign. Choose a folder on another drive.")
        if folder.is_file() or not folder.parent.is_dir():
            raise InputError(f"{folder} cannot be made a folder. Check the path, and the drive.")
        top = folder
        within = (top / f"{own.name}{f'-{n}' if n > 1 else ''}" for n in count(1))
        while folder.exists() and (folder.resolve() == own or not _is_free(folder, token)):
            folder = next(within)
        if _token(folder) != token:
            _MANIFEST.write(folder / MANIFEST, Manifest(token))
    _SETTING.write(
        campaign.folder / BACKUP_SETTING, _Setting(str(folder) if folder else None, token)
    )
    return folder


def read_manifest(folder: Path) -> Manifest | None:
    """Return the list of a copy's files; None if the folder is no copy."""
    return _MANIFEST.read(folder / MANIFEST) if (folder / MANIFEST).exists() else None


def reach_backup(campaign: Campaign) -> tuple[Path, Manifest]:
    """Return the copy's folder and its list. Raise FaultError if its drive is not there."""
    setting = _setting(campaign)
    if not (setting and setting.folder):
        raise InputError(f"{campaign.folder} has no backup folder. Name one with `tankdaq backup`.")
    folder = Path(setting.folder)
    manifest = read_manifest(folder) if os.path.isdir(folder) else None  # noqa: PTH112 - never raises
    if manifest is None or manifest.campaign != setting.campaign:
        raise FaultError(
            f"The backup in {folder} cannot be reached. Connect its drive, and it will be caught "
            "up; or choose the folder again."
        )
    return folder, manifest


def files_to_copy(campaign: Campaign) -> Iterator[tuple[str, Path]]:
    """Yield each finished file of the campaign, with its path within it."""
    for parent, folders, names in os.walk(campaign.folder):
        left_out = _NOT_COPIED if Path(parent) == campaign.folder else ()
        folders[:] = sorted(n for n in folders if n[0] != "." and n not in left_out)
        for name in sorted(names):
            path = Path(parent, name)
            unwanted = (
                name.startswith((".", "~$")) or name.endswith(_UNFINISHED) or name in left_out
            )
            if not unwanted and path.is_file():
                yield path.relative_to(campaign.folder).as_posix(), path


def catch_up(campaign: Campaign, pulse: Pulse = lambda: None, thorough: bool = False) -> list[str]:
    """Copy and verify whatever the copy lacks. Return why any file was not copied.

    If `thorough`, every file of the copy is read, and a damaged one is copied again.
    """
    from filelock import FileLock

    with FileLock(campaign.folder / ".backup.lock"):
        folder, manifest = reach_backup(campaign)
        originals, files, problems = dict(files_to_copy(campaign)), dict(manifest.files), []
        try:
            for name, path in originals.items():
                pulse()
                try:
                    if not _is_copied(
                        path, folder / name, files.get(name), pulse if thorough else None
                    ):
                        _copy_in(path, folder, name, files, originals, pulse)
                except FileNotFoundError:
                    reach_backup(campaign)  # else the original has just been renamed or deleted
                except InputError as error:
                    problems.append(str(error))
                except OSError as error:
                    problems.append(str(write_fault(folder / name, error)))
            _retire_choices(folder, files, originals)
        finally:
            if files != manifest.files and (folder / MANIFEST).exists():
                _MANIFEST.write(folder / MANIFEST, replace(manifest, files=files))
    return problems


def _is_copied(path: Path, copy: Path, listed: CopiedFile | None, pulse: Pulse | None) -> bool:
    """Return whether the copy is up to date. With a `pulse`, read it to be sure."""
    there = listed and listed.stands_for(path) and copy.is_file()
    if not (listed and there and copy.stat().st_size == listed.size):
        return False
    return pulse is None or sha256_of(copy, pulse) == listed.sha256


def _copy_in(
    path: Path,
    folder: Path,
    name: str,
    files: dict[str, CopiedFile],
    originals: dict[str, Path],
    pulse: Pulse,
) -> None:
    """Bring one file of the copy up to date, and note that in `files`."""
    stat, copy = path.stat(), folder / name
    listed = CopiedFile(sha256_of(path, pulse), stat.st_size, stat.st_mtime_ns)
    held = sha256_of(copy, pulse) if copy.is_file() else None
    if held == listed.sha256:
        files[name] = listed
        return
    if held and name in files and held == files[name].sha256 and (damage := damage_in(path, pulse)):
        raise InputError(f"{damage} The backup keeps its earlier copy.")
    if not (folder / MANIFEST).exists():  # or its folders would be made on an empty mount point
        raise FileNotFoundError(folder)
    copy.parent.mkdir(parents=True, exist_ok=True)
    draft = copy.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        copy_verified(path, draft, listed.sha256, pulse)
        if held:
            _retire(folder, name, held)
        retry_while_locked(lambda: draft.replace(copy))
    except OSError:
        if listed.stands_for(path):
            raise
        return  # it changed while it was copied, and the next pass will take it
    finally:
        draft.unlink(missing_ok=True)
    sync_folder(copy.parent)
    files[name] = listed
    # The same file under a name that the campaign no longer has was renamed.
    for old in [n for n, f in files.items() if f.sha256 == listed.sha256 and n not in originals]:
        (folder / old).unlink(missing_ok=True)
        del files[old]


def _retire_choices(folder: Path, files: dict[str, CopiedFile], originals: dict[str, Path]) -> None:
    """Move choices that the campaign has dropped, unless only the copy still has their run."""
    for name in [name for name in files if name not in originals and ".choices" in name]:
        run = f"{name.removesuffix('.choices.json')}.h5"
        if run in originals or run not in files:
            with suppress(OSError):
                _retire(folder, name, files[name].sha256)
                del files[name]


def _retire(folder: Path, name: str, sha256: str) -> None:
    path = PurePosixPath(name)
    earlier = folder / _EARLIER / path.parent / f"{sha256[:8]}-{path.name}"
    earlier.parent.mkdir(parents=True, exist_ok=True)
    retry_while_locked(lambda: (folder / name).replace(earlier))


def _setting(campaign: Campaign) -> _Setting | None:
    path = campaign.folder / BACKUP_SETTING
    return _SETTING.read(path) if path.exists() else None


def _token(folder: Path) -> str:
    with suppress(InputError):
        return manifest.campaign if (manifest := read_manifest(folder)) else ""
    return ""


def _is_free(folder: Path, token: str) -> bool:
    return _token(folder) == token or (folder.is_dir() and not any(folder.iterdir()))
