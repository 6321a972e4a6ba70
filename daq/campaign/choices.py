"""What was decided about a run after it was recorded. It is kept beside the run file.

The file names its run's identity, so that it still applies when the run is renamed or copied.
"""

import hashlib
import math
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from config.errors import FaultError, InputError
from config.home import home_folder
from daq.campaign.attachments import Attachment
from daq.campaign.folder import run_paths
from daq.runs.header import Condition
from daq.runs.saved import saved_run
from daq.storage import JsonFormat, safe_name
from processing.calibration.record import Calibration, Zero
from processing.signals.setup import Amendment, Selection


@dataclass(frozen=True)
class Choices:
    """Calibrations and the zero are under the names that the channels were recorded with."""

    selection: Selection = field(default_factory=Selection)
    rejected: str | None = None  # the reason, where the whole run is rejected
    calibrations: tuple[Calibration, ...] = ()  # to use in place of the run's own
    settings: dict[str, float | str | None] = field(default_factory=dict)  # as format 1 amended
    log: tuple[str, ...] = ()  # each decision and its undoing, with when and why
    # These three stand in for the run's own. The rig has the same inputs, in the same order.
    condition: Condition | None = None
    rig_text: str | None = None
    zero: Zero | None = None
    attachments: tuple[Attachment, ...] = ()
    amendments: tuple[Amendment, ...] = ()  # those in force, oldest first
    run: str = field(default="", compare=False)  # its identity; empty in format 1

    def __post_init__(self) -> None:
        window_s = self.selection.window_s
        if window_s and not 0 <= window_s[0] < window_s[1] < math.inf:
            raise ValueError("the window must run forwards")


CHOICES_FORMAT = JsonFormat("tankdaq-choices", 2, Choices)
_SUFFIX = ".choices.json"
_HOME_FOLDER = "choices"
_END_BYTES = 1 << 16  # of each end of a run file: enough to tell it from any other


class ChoicesFolder:
    """The choices files in one folder, as they were when first looked at."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def load(self, run_path: Path) -> Choices:
        path = kept_at_home(run_path) or self.file_of(run_path)
        return CHOICES_FORMAT.read(path) if path else Choices()

    def file_of(self, run_path: Path) -> Path | None:
        """Return the file of the run's name, unless it is another run's; else the fullest other."""
        own, identity = beside(run_path), _identity(run_path)
        if own.exists() and (not identity or CHOICES_FORMAT.read(own).run in ("", identity)):
            return own
        others = [path for path, owner in self._owners.items() if identity and owner == identity]
        return max(others, key=lambda path: len(CHOICES_FORMAT.read(path).log), default=None)

    def warnings(self) -> list[str]:
        """Name each file whose decisions do not apply, or contradict others about the same run."""
        used: dict[str, Path] = {}
        for run in (
            sorted(run_paths(self._folder), key=lambda run: len(run.name)) if self._owners else ()
        ):
            with suppress(InputError):
                if path := self.file_of(run):
                    used.setdefault(_identity(run) or run.name, path)
        found = []
        for path, owner in self._owners.items():
            # A run that is still being recorded has only its journal.
            named = (_run_beside(path).with_suffix(suffix) for suffix in (".h5", ".journal"))
            if path in used.values() or (not owner and any(each.exists() for each in named)):
                continue  # if it is damaged, its run says so
            first = beside(self._folder / f"{path.name.partition('.choices')[0]}.h5")
            rival = used.get(owner) or (first if first in used.values() and not owner else None)
            if rival is None:
                found.append(
                    f"{path.name} belongs to no run here, so its decisions do not apply. Give it "
                    "its run's name, or move it away."
                )
            elif path.read_bytes() != rival.read_bytes():
                found.append(
                    f"{path.name} conflicts with {rival.name}, which is the one in use. Keep the "
                    "right one under that name, and move the other away."
                )
        return found

    @cached_property
    def _owners(self) -> dict[Path, str]:
        """The identity of each file's run; empty if it is not known."""
        # Programs that sync folders put their words about a conflict before the last suffix.
        owners = dict.fromkeys(sorted(self._folder.glob("[!.]*.choices*.json")), "")
        for path in owners:
            with suppress(InputError):
                owners[path] = CHOICES_FORMAT.read(path).run or _identity(_run_beside(path))
        return owners


def load_choices(run_path: Path) -> Choices:
    return ChoicesFolder(run_path.parent).load(run_path)


def save_choices(run_path: Path, choices: Choices) -> None:
    """Save the choices beside the run or, if that fails, in the user's home folder."""
    choices = replace(choices, run=_identity(run_path))
    try:
        _save_in_folder(run_path, choices)
    except (FaultError, OSError):
        if (path := _at_home(run_path)) is None:
            raise
        CHOICES_FORMAT.write(path, choices)
    else:
        if outdated := kept_at_home(run_path):
            outdated.unlink(missing_ok=True)


def kept_at_home(run_path: Path) -> Path | None:
    """Return the file that holds this run's choices, if they could not be saved beside it."""
    path = _at_home(run_path) if (home_folder() / _HOME_FOLDER).is_dir() else None
    return path if path and path.exists() else None


def beside(run_path: Path) -> Path:
    """Return the choices file that has the run's name."""
    return run_path.with_suffix(_SUFFIX)


def _save_in_folder(run_path: Path, choices: Choices) -> None:
    """Write the one file that a run and its copies share. After a rename, rename that file too."""
    own, found = beside(run_path), ChoicesFolder(run_path.parent).file_of(run_path)
    if found and found != own and _identity(_run_beside(found)) == choices.run:
        CHOICES_FORMAT.write(found, choices)
        return
    if found != own and own.exists():  # it is another run's, which will find it under any name
        own.replace(own.with_name(f"{run_path.stem}-{CHOICES_FORMAT.read(own).run[:8]}{_SUFFIX}"))
    CHOICES_FORMAT.write(own, choices)
    if found and found != own:
        found.unlink()


def _run_beside(path: Path) -> Path:
    return path.with_name(f"{path.name.removesuffix(_SUFFIX)}.h5")


def _identity(run_path: Path) -> str:
    """Return the run's identity; empty if it is unreadable or still being recorded."""
    with suppress(InputError):
        return saved_run(run_path).identity
    return ""


def _at_home(run_path: Path) -> Path | None:
    """Return the path in the home folder for a run's choices, or None if the run is unreadable.

    It ends in a hash of the run's contents, because names and drive letters change. The hash
    includes the choices beside the run, so that those apply again once somebody changes them.
    """
    own = beside(run_path)
    try:
        with run_path.open("rb") as file:
            digest = hashlib.sha256(file.read(_END_BYTES))
            file.seek(max(0, run_path.stat().st_size - _END_BYTES))
            digest.update(file.read())
        digest.update(own.read_bytes() if own.exists() else b"")
    except OSError:
        return None
    folder, ending = home_folder() / _HOME_FOLDER, f"-{digest.hexdigest()[:16]}{_SUFFIX}"
    return next(folder.glob(f"*{ending}"), folder / f"{safe_name(run_path.stem)}{ending}")
