"""What a new campaign will start with, in words."""

from app.presentation.wording.needs import CALIBRATE, IMPORT, Need
from app.workflows.rig.naming import setting_text
from config.rig import Rig
from config.text import counted
from daq.campaign import Campaign
from daq.sources.backends import BACKENDS
from processing.calibration.validity import in_force
from processing.uncertainty.foresight import foreseen_gaps
from processing.uncertainty.verdict import roughly

_DIMENSIONS = ("scale", "width_m", "area_m2", "orifice_area_m2", "discharge_coefficient")


def rig_summary(rig: Rig) -> str:
    """Say in a line what a rig records from, and what it has."""
    parts = [BACKENDS[rig.acquisition.backend].title, counted(len(rig.inputs), "channel")]
    if rig.tank.depth_m:
        parts.append(f"water {rig.tank.depth_m:g} m deep")
    if rig.model.name:
        parts.append(rig.model.name)
    return "; ".join(parts) + "."


def calibrations_offer(earlier: Campaign) -> tuple[bool, str]:
    """Return whether a campaign has calibrations that a copy can take, and what they are."""
    current = earlier.calibrations.current()
    if not current:
        return False, "It has no calibrations to bring along, so you will calibrate first."
    channels = counted(len({name for each in current for name in each.channels}), "channel")
    oldest = min(each.made for each in current).astimezone()
    text = f"It has calibrations of {channels}, from {oldest:%Y-%m-%d} on. They expire as usual."
    if any(each.simulated for each in current):
        text += " The simulator made them, so they are never used with a real card."
    return True, f"{text} The zero and the runs stay behind."


def typed_dimensions(rig: Rig) -> list[str]:
    """Repeat the numbers that the main results rest on, so that a slip can be seen."""
    owners = {"model": rig.model, **{f"chamber.{each.name}": each for each in rig.chambers}}
    return [
        setting_text(f"{owner}.{key}", f"{value:g}")
        for owner, section in owners.items()
        for key in _DIMENSIONS
        if (value := getattr(section, key, None)) is not None
    ]


def results_to_expect(rig: Rig) -> list[str]:
    """Say which of the main results a rig will give, and what each of the others lacks."""
    powered = any(not chamber.lacks(chamber.flow) for chamber in rig.chambers)
    by_level = any(not chamber.lacks("level") for chamber in rig.chambers)
    waves = bool(rig.analysis.incident and rig.tank.depth_m)
    results = [
        ("Absorbed power", powered, "a chamber or a take-off"),
        ("Wave power", waves, "an incident probe"),
        (
            "Capture width ratio",
            powered and waves and rig.model.width_m,
            "the model width" if powered and waves else "both powers",
        ),
        ("Results at full scale", rig.model.scale, "the model scale"),
    ]
    if any(chamber.level for chamber in rig.chambers):
        results.append(("Power by level, as a check", by_level, "the water-plane area"))
    return [f"✓ {title}" if given else f"– {title}: needs {lack}" for title, given, lack in results]


def verdict_to_expect(rig: Rig) -> list[str]:
    """Say what a verdict of "Enough" will take, and how to settle each source that bars it."""
    targets, gaps = rig.targets, foreseen_gaps(rig)
    lines = [
        f"The verdict “Enough” takes at least {counted(targets.runs, 'run')} of a wave, and "
        f"results within ±{targets.u95_percent:g}\N{NO-BREAK SPACE}%."
    ]
    if gaps:
        lines[0] += (
            " Each of these can keep it at “Not sure yet”, however many you record. A size "
            "that you know can be stated instead, on the Rig page under Settings > Tolerances."
        )
    return lines + [
        f"• The {gap.source} may move a result by {roughly(gap.likely)}. {gap.remedy}"
        for gap in gaps
    ]


def first_step(campaign: Campaign) -> tuple[str, Need] | None:
    """Return what to do first in a campaign that has no run and cannot give a figure yet."""
    rig = campaign.rig()
    if campaign.run_paths():
        return None
    if rig.acquisition.backend == "none":
        return "This campaign has no runs yet. Next, import a file, or drop it here.", IMPORT
    calibrated = in_force(rig, campaign.calibrations.current())
    if any(channel.name in calibrated or channel.nominal for channel in rig.inputs):
        return None
    return (
        "The rig is set up. Next, calibrate its sensors; then zero them, and record.",
        CALIBRATE,
    )
