"""The user's own sources of error, and the results that each of them names."""

import re
from collections.abc import Iterable

import numpy as np

from config.rig import Rig
from config.rig.tolerances import Tolerances
from processing.results.catalogue import CATALOGUE, INCIDENT_HEIGHT, POWER, TOTAL_POWER
from processing.results.entry import CHANNEL_UNIT
from processing.results.run import Key
from processing.uncertainty.sources import Uncertain, combine, varying
from processing.uncertainty.type_b.stated import stated

_OTHER_NAMES = {INCIDENT_HEIGHT: ("height", "wave height")}


def with_own_sources(key: Key, result: Uncertain, rig: Rig, tolerances: Tolerances) -> Uncertain:
    """Add the sources that name a result, unless it has them already through its inputs."""
    for own in tolerances.sources:
        if _names(key, rig).isdisjoint(map(_plain, own.results)):
            continue
        source, u = stated(own.tolerance, 1.0, "Your own", own.name)
        if source in result.sources:
            continue
        relative = own.tolerance is None or own.tolerance.relative
        error = varying(float(relative), u, source).uncertain()
        result = combine(np.multiply if relative else np.add, result, error)
    return result


def unknown_results(rig: Rig, tolerances: Tolerances) -> Iterable[str]:
    """Yield a warning for each name under `results` that no result of this rig could have."""
    owners = {"channel": rig.names, "device": rig.devices}
    unknown = {_plain(name) for own in tolerances.sources for name in own.results}
    # The channels' results have most of the names, and are seldom needed.
    for entry in sorted(CATALOGUE.entries, key=lambda entry: entry.owner == "channel"):
        for owner in owners.get(entry.owner, [""]):
            if unknown:
                unknown -= _names(Key(entry.quantity, owner), rig)
    for own in tolerances.sources:
        for name in own.results:
            if _plain(name) in unknown:
                yield (
                    f"The source '{own.name}' names '{name}', which is no result, so it counts for "
                    "nothing there. Use names such as power, wave power, capture width ratio, or a "
                    "channel's."
                )


def _names(key: Key, rig: Rig) -> set[str]:
    """Return what a result may be called: by its quantity, its owner, or both."""
    entry = CATALOGUE[key]
    quantities = [key.quantity, entry.title, entry.json, *_OTHER_NAMES.get(key, ())]
    if entry.owner == "device":
        quantities += [POWER.quantity, CATALOGUE[POWER.of(key.owner)].json]
        if len(rig.devices) == 1:
            quantities += [TOTAL_POWER.quantity, CATALOGUE[TOTAL_POWER].json]
    names = [*quantities]
    if key.owner:
        names += [f"{a} {b}" for q in quantities for a, b in ((q, key.owner), (key.owner, q))]
        if entry.owner == "channel" and entry.unit == CHANNEL_UNIT:
            names += [key.owner, rig.channel(key.owner).kind]
        elif entry.owner == "device":
            names.append(key.owner)
    return set(map(_plain, names))


def _plain(name: str) -> str:
    return re.sub(r"[\s_.,:]+", " ", name.casefold()).strip()
