"""A campaign's saved runs, as far as their headers tell."""

import sys
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

from config.errors import InputError
from daq.campaign import Campaign
from daq.campaign.choices import Choices, load_choices
from daq.runs.file import Run
from daq.runs.header import Event, RunHeader, Status
from processing.calibration.record import Calibration


@dataclass(frozen=True)
class SavedRun:
    path: Path
    header: RunHeader
    status: Status
    cause: str
    seconds: float
    events: tuple[Event, ...]


@dataclass(frozen=True)
class RunEntry:
    """A run with its choices, or the reason why it cannot be read."""

    path: Path
    run: SavedRun | None = None
    choices: Choices | None = None
    problem: str = ""


def list_runs(campaign: Campaign) -> list[RunEntry]:
    """List the campaign's runs, oldest first. Only new or changed files are opened."""
    return [run_entry(path) for path in campaign.run_paths()]


def run_entry(path: Path) -> RunEntry:
    try:
        stat = path.stat()
        return RunEntry(path, _read(path, stat.st_size, stat.st_mtime_ns), load_choices(path))
    except (InputError, OSError) as error:
        return RunEntry(path, problem=str(error))


@lru_cache(maxsize=2048)
def _read(path: Path, _size: int, _changed_ns: int) -> SavedRun:
    with Run(path) as run:
        seconds = run.count / run.rate_hz
        header = replace(
            run.header,
            rig_text=sys.intern(run.header.rig_text),
            calibrations=tuple(map(_shared, run.header.calibrations)),
        )
        return SavedRun(path, header, run.status, run.cause, seconds, run.events)


@lru_cache(maxsize=256)
def _shared(calibration: Calibration) -> Calibration:
    """Return one shared copy of equal calibrations, since every run of a day holds the same."""
    return calibration
