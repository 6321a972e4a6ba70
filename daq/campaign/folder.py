"""A campaign is a folder: `rig.toml`, `plan.csv`, `calibrations/`, `runs/` and `reports/`."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from config.errors import InputError
from config.rig import Rig, load_rig
from config.text import read_text, unreadable
from daq.campaign.calibrations import CalibrationStore
from daq.runs.header import RunHeader
from daq.storage import replace_file

LAYOUT = "layout.json"  # how the window is arranged


@dataclass(frozen=True)
class Campaign:
    folder: Path

    @property
    def rig_path(self) -> Path:
        return self.folder / "rig.toml"

    @property
    def plan_path(self) -> Path:
        return self.folder / "plan.csv"

    @property
    def layout_path(self) -> Path:
        return self.folder / LAYOUT

    @property
    def runs_folder(self) -> Path:
        return self.folder / "runs"

    @property
    def reports_folder(self) -> Path:
        return self.folder / "reports"

    @property
    def calibrations(self) -> CalibrationStore:
        return CalibrationStore(self.folder / "calibrations", self._valid_rig, self._recorded)

    def rig_text(self) -> str:
        return read_text(self.rig_path)

    def rig(self) -> Rig:
        return load_rig(self.rig_path)

    def run_paths(self) -> list[Path]:
        """Return the saved runs, in the order of their numbers."""
        return run_paths(self.runs_folder)

    def _valid_rig(self) -> Rig | None:
        with suppress(InputError):
            return self.rig()
        return None

    def _recorded(self) -> Iterator[RunHeader]:
        """Yield the headers of the runs that were recorded here, highest number first."""
        from daq.runs.saved import saved_run

        for path in reversed(self.run_paths()):
            with suppress(InputError):
                if (header := saved_run(path).header).imported_from is None:
                    yield header


def run_paths(folder: Path) -> list[Path]:
    """Return the run files in a folder, in the order of their names."""
    return sorted(folder.glob("[!.]*.h5"))


def keep_copy(path: Path, folder: Path) -> Path:
    """Copy a user's small file into one of the campaign's folders, and return the copy's path."""
    copy = folder / path.name
    try:
        data = path.read_bytes()
    except OSError as error:
        raise unreadable(path, error) from error
    if not copy.exists() or copy.read_bytes() != data:
        folder.mkdir(exist_ok=True)
        replace_file(copy, data)
    return copy


def open_campaign(folder: Path) -> Campaign:
    campaign = Campaign(folder)
    if not campaign.rig_path.is_file():
        raise InputError(
            f"{folder} is not a campaign: it has no rig.toml. Make one with `tankdaq init`."
        )
    return campaign


def campaign_of(run_path: Path) -> Campaign | None:
    """Return the campaign whose `runs` folder holds this file, if any."""
    folder = run_path.resolve().parent
    campaign = Campaign(folder.parent)
    return campaign if folder == campaign.runs_folder and campaign.rig_path.is_file() else None
