"""What the operator chose about a run after it was recorded. It is kept beside the run file."""

import hashlib
import math
from dataclasses import dataclass, field
from pathlib import Path

from config.errors import FaultError
from config.home import home_folder
from daq.storage import JsonFormat, safe_name
from processing.calibration.record import Calibration
from processing.signals.setup import Selection


@dataclass(frozen=True)
class Choices:
    selection: Selection = field(default_factory=Selection)
    rejected: str | None = None  # the reason, where the whole run is rejected
    calibrations: tuple[Calibration, ...] = ()  # to use in place of the run's own
    settings: dict[str, float | str | None] = field(default_factory=dict)  # None removes a rig key
    log: tuple[str, ...] = ()  # each rejection and its undoing, with when and why

    def __post_init__(self) -> None:
        window_s = self.selection.window_s
        if window_s and not 0 <= window_s[0] < window_s[1] < math.inf:
            raise ValueError("the window must run forwards")


_FORMAT = JsonFormat("tankdaq-choices", 1, Choices)
_HOME_FOLDER = "choices"
_END_BYTES = 1 << 16  # of each end of a run file: enough to tell it from any other


def load_choices(run_path: Path) -> Choices:
    path = kept_at_home(run_path) or _beside(run_path)
    return _FORMAT.read(path) if path.exists() else Choices()


def save_choices(run_path: Path, choices: Choices) -> None:
    """Save the choices beside the run or, if that fails, in the user's home folder."""
    try:
        _FORMAT.write(_beside(run_path), choices)
    except FaultError:
        if (path := _at_home(run_path)) is None:
            raise
        _FORMAT.write(path, choices)
    else:
        if outdated := kept_at_home(run_path):
            outdated.unlink(missing_ok=True)


def kept_at_home(run_path: Path) -> Path | None:
    """Return the file that holds this run's choices, if they could not be saved beside it."""
    path = _at_home(run_path) if (home_folder() / _HOME_FOLDER).is_dir() else None
    return path if path and path.exists() else None


def _beside(run_path: Path) -> Path:
    return run_path.with_suffix(".choices.json")


def _at_home(run_path: Path) -> Path | None:
    """Return the path in the home folder for a run's choices, or None if the run is unreadable.

    The name is a hash of the run's contents, because drive letters change. The hash includes the
    choices beside the run, so that those apply again once somebody changes them.
    """
    beside = _beside(run_path)
    try:
        with run_path.open("rb") as file:
            digest = hashlib.sha256(file.read(_END_BYTES))
            file.seek(max(0, run_path.stat().st_size - _END_BYTES))
            digest.update(file.read())
        digest.update(beside.read_bytes() if beside.exists() else b"")
    except OSError:
        return None
    name = f"{safe_name(run_path.stem)}-{digest.hexdigest()[:16]}.choices.json"
    return home_folder() / _HOME_FOLDER / name
