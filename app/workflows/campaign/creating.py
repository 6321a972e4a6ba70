"""Starting a campaign: on the simulated basin, with a rig of one's own, or with an earlier one."""

from collections.abc import Sequence
from pathlib import Path

from config.errors import InputError
from config.rig import parse_rig, preset_text
from daq.campaign import Campaign
from daq.campaign.calibrations import CalibrationStore
from daq.sources.simulated.bench import calibrate, take_zero
from daq.storage import replace_file
from processing.calibration.record import Calibration, Zero


def create_campaign(folder: Path) -> Campaign:
    """Create a campaign with the preset rig, calibrated and zeroed. Refuse an existing one."""
    text = preset_text()
    rig = parse_rig(text)
    return start_campaign(folder, text, calibrate(rig), take_zero(rig))


def copy_campaign(folder: Path, earlier: Campaign, with_calibrations: bool) -> Campaign:
    """Create a campaign with another's rig. Its zero stays behind: the water has changed since."""
    earlier.rig()  # so that an error names the file that is at fault
    calibrations = earlier.calibrations.current() if with_calibrations else ()
    return start_campaign(folder, earlier.rig_text(), calibrations)


def start_campaign(
    folder: Path, rig_text: str, calibrations: Sequence[Calibration] = (), zero: Zero | None = None
) -> Campaign:
    """Create a campaign with this rig. Refuse an existing one."""
    campaign, rig = Campaign(folder), parse_rig(rig_text)
    refuse_occupied(campaign)
    store = CalibrationStore(campaign.calibrations.folder, lambda: rig)
    for calibration in calibrations:
        store.add(calibration)
    if zero:
        store.add_zero(zero)
    campaign.runs_folder.mkdir(parents=True, exist_ok=True)
    campaign.reports_folder.mkdir(exist_ok=True)
    # The rig makes the folder a campaign, so it comes last: an interrupted start can be repeated.
    replace_file(campaign.rig_path, rig_text.encode())
    return campaign


def refuse_occupied(campaign: Campaign) -> None:
    """Raise InputError unless a new campaign can be made in this folder."""
    folder = campaign.folder
    for path in (folder, *folder.parents):
        if path.exists() and not path.is_dir():
            raise InputError(f"{path} is a file. Name a new or empty folder for the campaign.")
    if (
        campaign.rig_path.exists()
        or any(campaign.runs_folder.glob("*"))
        or not all(calibration.simulated for calibration in campaign.calibrations.history())
    ):
        raise InputError(
            f"{folder} already holds a campaign, which was left as it is. Name a new folder."
        )
