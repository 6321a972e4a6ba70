"""The sources for the delays between sensors, which move any power that is a product."""

from collections.abc import Iterator

from config.rig import Rig
from config.rig.tolerances import Tolerances
from processing.results.catalogue import (
    CATALOGUE,
)
from processing.results.rules import DevicePower
from processing.results.run import Key
from processing.uncertainty.sources import ErrorSource
from processing.uncertainty.type_b.stated import stated

_LIKELY_DELAY_S = 0.004
_UNKNOWN_DELAY = ErrorSource(
    "Acquisition",
    "delay between sensors",
    evaluation="missing",
    remedy="Measure it from a tap that both sensors see (Uncertainty, Sensor delay), or enter its "
    "limits among the tolerances.",
)


def delay_errors(rig: Rig, tolerances: Tolerances) -> Iterator[tuple[str, ErrorSource, float]]:
    """Yield a channel's name, the source of its delay, and that delay's standard uncertainty in s.

    Sensors of one kind share the delay that is stated for their kind, except in a row of probes,
    where a shared delay would cancel. A device with no stated delay has its effort's missing.
    """
    known = set()
    for channel in rig.channels:
        if tolerance := tolerances.of_sensor("delay_s", channel.name, channel.kind):
            own = getattr(tolerances.sensors.get(channel.name), "delay_s", None)
            owner = channel.name if own or channel.name in rig.analysis.reflection else ""
            title = f"{channel.traits.noun} delay"
            known.add(channel.name)
            yield channel.name, *stated(tolerance, 1.0, channel.traits.branch, title, owner)
    devices = [(c.name, c.pressure, c.level) for c in rig.chambers]
    devices += [(t.name, (t.effort,), (t.motion,)) for t in rig.take_offs if t.effort]
    for device, efforts, motions in devices:
        for name in efforts if known.isdisjoint(efforts + motions) else ():
            yield name, _UNKNOWN_DELAY._replace(owner=device), _LIKELY_DELAY_S


def is_product(power: Key, rig: Rig) -> bool:
    """Return whether a device's power is the product of two sensors' signals."""
    rule = CATALOGUE[power].type_b
    chamber = next((chamber for chamber in rig.chambers if chamber.name == power.owner), None)
    return chamber is None or (
        isinstance(rule, DevicePower) and (rule.flow or chamber.flow) == "level"
    )
