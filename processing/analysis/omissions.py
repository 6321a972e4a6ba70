"""What a rig leaves out, and which results that switches off or puts in doubt."""

from collections.abc import Iterator

import numpy as np

from config.rig.sharing import shared_sensors
from processing.analysis.kinds import KINDS
from processing.results.catalogue import POWER, POWER_BY_LEVEL
from processing.results.run import RunResult
from processing.signals.setup import Setup


def uncalibrated(setup: Setup) -> Iterator[str]:
    """Yield a warning that names the channels that are not in engineering units."""
    if raw := [name for name in setup.rig.input_names if not setup.scaled(name)]:
        yield (
            f"No calibration for {', '.join(raw)}: results that need them are left out. "
            "Calibrate them, or state a sensitivity in the rig."
        )
    if absent := [c.name for c in setup.rig.attached if not setup.scaled(c.name)]:
        yield (
            f"No values for {', '.join(absent)}: results that need them are left out. "
            "Attach the other logger's file to this run."
        )


def omissions(setup: Setup) -> list[str]:
    """Return a warning, with its fix, for each thing that the rig or the calibrations lack."""
    rig = setup.rig
    found = [*setup.warnings, *uncalibrated(setup)]
    lacking = []
    if rig.tank.depth_m is None:
        lacking.append("[tank] depth_m")
    if setup.incident is None:
        lacking.append("a calibrated [analysis] incident probe")
    if lacking:
        found.append(
            f"No wave power or capture width ratio: the rig needs {' and '.join(lacking)}."
        )
    systems = setup.target.systems if setup.target else ()
    if rig.analysis.reflection and any(s.direction_deg or s.spreading_s for s in systems):
        found.append(
            "The reflection analysis takes waves to be long-crested and to run along +x, which "
            "this target's are not. Do not rely on its coefficient or its incident height."
        )
    if not setup.with_model:
        return found
    found += [each.warning for each in shared_sensors(rig)]
    if not (rig.chambers or rig.take_offs):
        found.append("No power: the rig has no [[chamber]] or [[take_off]].")
    elif rig.model.width_m is None:
        found.append("No capture width ratio: the rig needs [model] width_m.")
    for chamber in rig.chambers:
        if keys := chamber.lacks(chamber.flow):
            found.append(f"No power for chamber '{chamber.name}': it needs {', '.join(keys)}.")
        elif chamber.level and (keys := chamber.lacks("level")):
            found.append(
                f"No power by level for chamber '{chamber.name}': it needs {', '.join(keys)}."
            )
        if unzeroed := setup.unzeroed(*chamber.pressure):
            found.append(
                f"No still-water zero for {', '.join(unzeroed)}: any pressure offset counts as "
                "power. Amend the run with a zero from still water."
            )
    for take_off in rig.take_offs:
        direct = take_off.channels if rig.by_rate(take_off) else [take_off.outflow]
        if unzeroed := setup.unzeroed(*filter(None, direct)):
            found.append(
                f"No zero for {', '.join(unzeroed)}: any offset counts as power of "
                f"'{take_off.name}'. Amend the run with a zero from still water."
            )
    return found


def power_doubts(result: RunResult) -> list[str]:
    """Return warnings about negative powers, and about reservoirs that were being pumped down."""
    found = [
        f"The power of '{chamber.name}' by level is negative, so its pressure or its level has the "
        "wrong sign: rising water raises the pressure."
        for chamber in result.setup.rig.chambers
        if (power := result.measures.get(POWER_BY_LEVEL.of(chamber.name))) and power.value < 0
    ]
    for take_off in result.setup.rig.take_offs:
        power = result.measures.get(POWER.of(take_off.name))
        if power is None:
            continue
        if take_off.kind != "overtopping":
            if power.value < 0:
                found.append(
                    f"The power of '{take_off.name}' is negative. If it absorbs power, one of its "
                    "channels has the wrong sign: effort is positive along positive motion."
                )
        elif power.value < 0:
            found.append(
                f"The reservoir of '{take_off.name}' loses water. Name the channel that meters "
                "its outflow, or lower pump_drop_m so that the pumping is seen."
            )
        elif KINDS[result.kind].wave_by_wave and (lost := int(np.isnan(power.samples).sum())):
            found.append(
                f"The reservoir of '{take_off.name}' was being pumped down, or has no data, in "
                f"{lost} of {result.waves} waves. Its power is the mean of the others."
            )
    return found
