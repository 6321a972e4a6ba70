"""Channels that cannot play their part in the rig, and the rig that does without them."""

from dataclasses import dataclass, replace

import numpy as np

from processing.analysis.regular.analysis import RegularResult
from processing.results.run import Key, RunResult
from processing.signals.setup import Setup, probe_columns

_ROUNDING = 1e-9  # of a constant channel's value
_FAINT = 0.02  # of the liveliest probe's Hm0
_FAINT_AMPLITUDE = 0.005  # a regular wave has nodes, so far less of it is still a signal
# Of a harmonic's mean size, what is left in the phase average. Noise leaves about 1/√cycles.
_IN_STEP = 0.5


@dataclass(frozen=True)
class Unusable:
    silent: tuple[str, ...]  # constant, empty or only noise
    unplaced: tuple[str, ...]  # reflection probes that the others can do without

    def __bool__(self) -> bool:
        return bool(self.silent or self.unplaced)

    @property
    def warnings(self) -> tuple[str, ...]:
        found = []
        if self.silent:
            found.append(
                f"There is no signal of the waves in {', '.join(self.silent)}, so no power, wave "
                "power or reflection is taken from it. Check the sensor, its wiring and its column."
            )
        if self.unplaced:
            found.append(
                f"The reflection analysis leaves out {', '.join(self.unplaced)}, for want of x_m "
                "in the rig or of a calibration."
            )
        return tuple(found)

    def removed_from(self, setup: Setup) -> Setup:
        """They keep their columns and their own figures, but nothing is derived from them."""

        def working(names: tuple[str, ...]) -> tuple[str, ...]:
            return tuple(name for name in names if name not in self.silent)

        rig = setup.rig
        roles = {
            "incident": None if rig.analysis.incident in self.silent else rig.analysis.incident,
            "reflection": tuple(
                name for name in working(rig.analysis.reflection) if name not in self.unplaced
            ),
        }
        chambers = tuple(
            c.model_copy(update={"pressure": working(c.pressure), "level": working(c.level)})
            for c in rig.chambers
        )
        sections = {"analysis": rig.analysis.model_copy(update=roles), "chambers": chambers}
        return replace(setup, rig=rig.model_copy(update=sections))


def find_unusable(result: RunResult) -> Unusable:
    """Of a run in regular waves or in a sea."""
    setup, rig = result.setup, result.setup.rig
    probes = [name for name in (rig.analysis.incident, *rig.analysis.reflection) if name]
    inside = [n for c in rig.chambers for n in (*c.pressure, *c.level) if setup.with_model]
    silent = tuple(
        name
        for name in dict.fromkeys(probes + inside)
        if setup.scaled(name) and _is_silent(result, name, name in probes)
    )
    heard = [name for name in rig.analysis.reflection if name not in silent]
    unplaced = tuple(n for n in heard if rig.channel(n).x_m is None or not setup.scaled(n))
    return Unusable(silent, unplaced if len(heard) - len(unplaced) >= 2 else ())


def _is_silent(result: RunResult, name: str, in_open_water: bool) -> bool:
    def value(quantity: str, channel: str = name) -> float:
        measure = result.measures.get(Key(quantity, channel))
        return measure.value if measure else 0.0

    def liveliest(quantity: str) -> float:
        return max((value(quantity, rig.names[n]) for n in probe_columns(rig)), default=0.0)

    rig = result.setup.rig
    size = value("height" if isinstance(result, RegularResult) else "hm0")
    if size <= _ROUNDING * abs(value("mean")):
        return True
    if isinstance(result, RegularResult):
        lines = np.fft.rfft(result.average[:, rig.index(name)], norm="forward")[1:3]
        sizes = np.array([value("amplitude"), value("second_harmonic")])
        is_probe = rig.channel(name).kind == "elevation"
        faint = is_probe and sizes.max() < _FAINT_AMPLITUDE * liveliest("amplitude")
        return bool(faint or (2 * np.abs(lines) < _IN_STEP * sizes).all())
    return in_open_water and size < _FAINT * liveliest("hm0")
