"""What the operator chose about a run after it was recorded. It is kept beside the run file."""

from dataclasses import dataclass, field
from pathlib import Path

from daq.storage import JsonFormat
from processing.calibration.record import Calibration
from processing.setup import Selection


@dataclass(frozen=True)
class Choices:
    selection: Selection = field(default_factory=Selection)
    rejected: str | None = None  # the reason, where the whole run is rejected
    calibrations: tuple[Calibration, ...] = ()  # to use in place of the run's own
    settings: dict[str, float | str] = field(default_factory=dict)  # over the run's rig
    log: tuple[str, ...] = ()  # each rejection and its undoing, with when and why


_FORMAT = JsonFormat("tankdaq-choices", 1, Choices)


def load_choices(run_path: Path) -> Choices:
    path = _beside(run_path)
    return _FORMAT.read(path) if path.exists() else Choices()


def save_choices(run_path: Path, choices: Choices) -> None:
    _FORMAT.write(_beside(run_path), choices)


def _beside(run_path: Path) -> Path:
    return run_path.with_suffix(".choices.json")
