"""Sensors that a rig gives two parts which one sensor cannot play.

Such a rig is not refused: some were released, and two chambers can have one plenum.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from config.rig.rig import Rig

_OPEN_WATER = {
    "incident": "the incident probe",
    "reflection": "in the reflection row",
    "array": "in the direction array",
}


class SharedSensor(NamedTuple):
    channel: str
    warning: str


def shared_sensors(rig: Rig) -> list[SharedSensor]:
    """Return a warning for each sensor that counts twice, or is in two places at once."""
    return [*_listed_twice(rig), *_in_two_devices(rig), *_inside_and_outside(rig)]


def _lists(rig: Rig) -> Iterator[tuple[str, str, str, Sequence[str]]]:
    """Yield each list of sensors, after its section, its table's name and its key."""
    for chamber in rig.chambers:
        yield "chamber", chamber.name, "pressure", chamber.pressure
        yield "chamber", chamber.name, "level", chamber.level
    for balance in rig.balances:
        yield "balance", balance.name, "channels", balance.channels


def _listed_twice(rig: Rig) -> Iterator[SharedSensor]:
    for section, owner, key, names in _lists(rig):
        effect = "counts double in the mean" if section == "chamber" else "stands for two loads"
        for name in dict.fromkeys(name for name in names if names.count(name) > 1):
            yield SharedSensor(
                name,
                f"The {section} '{owner}' lists '{name}' twice, so that sensor {effect}. "
                f"Check {section}.{owner}.{key}.",
            )


def _in_two_devices(rig: Rig) -> Iterator[SharedSensor]:
    for (section, first, key, names), (_, second, other_key, others) in combinations(
        _lists(rig), 2
    ):
        shared = [name for name in dict.fromkeys(names) if name in others and key == other_key]
        if shared:
            effect = "the same power may count twice" if section == "chamber" else "one is wrong"
            yield SharedSensor(
                shared[0],
                f"The {section}s '{first}' and '{second}' share {_quoted(shared)}, so {effect}. "
                f"Check {section}.{second}.{key}.",
            )
    # Two dampers can have one motion, and two generators one voltage, but not both.
    for one, other in combinations(rig.take_offs, 2):
        if (one.effort, one.motion) == (other.effort, other.motion):
            yield SharedSensor(
                one.motion,
                f"The take-offs '{one.name}' and '{other.name}' share {_quoted(one.channels)}, so "
                f"the same power counts twice. Check take_off.{other.name}.motion.",
            )
    for take_off in rig.take_offs:
        for chamber in rig.chambers:
            for key, name in (("effort", take_off.effort), ("motion", take_off.motion)):
                if name and name in (*chamber.pressure, *chamber.level):
                    yield SharedSensor(
                        name,
                        f"The chamber '{chamber.name}' and the take-off '{take_off.name}' share "
                        f"'{name}', so the same power may count twice. "
                        f"Check take_off.{take_off.name}.{key}.",
                    )


def _inside_and_outside(rig: Rig) -> Iterator[SharedSensor]:
    inside = [(f"the chamber '{chamber.name}'", chamber.level) for chamber in rig.chambers]
    inside += [(f"the reservoir '{each.name}'", (each.motion,)) for each in rig.take_offs]
    for key, names in rig.analysis.roles().items():
        for place, probes in inside:
            for name in (name for name in names if name and name in probes):
                yield SharedSensor(
                    name,
                    f"'{name}' is {_OPEN_WATER[key]}, and also a probe in {place}, where it "
                    f"cannot measure the arriving wave. Check analysis.{key}.",
                )


def _quoted(names: Sequence[str]) -> str:
    return ", ".join(f"'{name}'" for name in names)
