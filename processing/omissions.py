"""What a rig leaves out, and which results that switches off or puts in doubt."""

from processing.setup import Setup


def omissions(setup: Setup) -> list[str]:
    """One warning for each, with its fix."""
    rig, scaling = setup.rig, setup.scaling
    found = list(setup.warnings)
    if raw := [name for name in rig.names if not setup.scaled(name)]:
        found.append(
            f"No calibration for {', '.join(raw)}: results that need them are left out. "
            "Calibrate them, or state a sensitivity in the rig."
        )
    lacking = []
    if rig.tank.depth_m is None:
        lacking.append("[tank] depth_m")
    if setup.incident is None:
        lacking.append("a calibrated [analysis] incident probe")
    if lacking:
        found.append(
            f"No wave power or capture width ratio: the rig needs {' and '.join(lacking)}."
        )
    if not setup.with_model:
        return found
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
        if unzeroed := [name for name in chamber.pressure if not scaling.zeroed[rig.index(name)]]:
            found.append(
                f"No still-water zero for {', '.join(unzeroed)}: any pressure offset counts as "
                "power. Zero before recording, or import with --zero."
            )
    return found
