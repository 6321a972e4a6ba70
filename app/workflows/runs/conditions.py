"""What makes two runs repeats of one condition."""

from collections.abc import Iterator
from dataclasses import dataclass

from config.rig import Rig
from daq.runs.header import RunHeader
from processing.analysis.kinds import KINDS
from processing.physics.froude import Froude, full_scale
from processing.results.catalogue import PERIOD, in_sentence
from processing.results.run import RunResult

# Stated values this close are one setting measured twice, such as a depth on two days.
_SAME_SETTING = 0.01
_SAME_FITTED = 0.2  # an in-situ coefficient, against the one assumed before it
_SAME_HEIGHT = 0.12
_SAME_HEIGHT_BY_MODEL = 0.5  # whose reflection a probe sees too
_CHAMBER_KEYS = ("direction", "area_m2", "orifice_area_m2")
_FITTED_KEYS = ("discharge_coefficient", "damping_pa_s_m3")

_Setting = tuple[float | str | None, float]  # with how far it may differ


@dataclass(frozen=True)
class Tested:
    """A run's condition as far as it was stated. Both are as amended."""

    header: RunHeader
    rig: Rig

    @property
    def with_model(self) -> bool:
        return self.header.condition.with_model


def stated_differences(one: Tested, other: Tested) -> list[str]:
    """List how the stated settings of `one` differ, as in `tank.depth_m is 0.4, not 0.333`.

    The model's presence is not compared. Between a run with the model and one without, only what
    concerns the waves counts.
    """
    alike = one.with_model == other.with_model
    mine, theirs = (dict(_settings(t, one.with_model and other.with_model)) for t in (one, other))
    found = []
    for name in mine | theirs:
        (value, slack), (wanted, more) = (each.get(name, (None, 0.0)) for each in (mine, theirs))
        if (name == "the target" or not alike) and None in (value, wanted):
            continue
        if isinstance(value, float) and isinstance(wanted, float):
            if abs(value - wanted) <= max(slack, more) * max(abs(value), abs(wanted)):
                continue
        elif value == wanted:
            continue
        found.append(f"{name} is {_shown(value)}, not {_shown(wanted)}")
    return found


def same_tank(one: Tested, other: Tested) -> bool:
    """Return whether two runs had the same beach, in water of the same depth."""
    mine, theirs = one.rig.tank, other.rig.tank
    gap_m = abs((mine.depth_m or 0.0) - (theirs.depth_m or 0.0))
    return (
        one.header.source.simulated == other.header.source.simulated
        and mine.end_m == theirs.end_m
        and gap_m <= _SAME_SETTING * (mine.depth_m or 0.0)
    )


def measured_differences(one: RunResult, other: RunResult) -> list[str]:
    """List how the waves of `one` differ from the other's by more than repeats would."""
    alike = one.setup.with_model == other.setup.with_model
    kind = KINDS[one.kind]
    if kind.no_verdict and one is not other:
        return ["the kind of run is not known"]
    limits = {PERIOD: ("period", kind.same_period)}
    sizes = [key for key in one.measures if key.of("") == kind.size]
    for key in [key for key in sizes if key.owner == one.setup.incident] or sizes[:1]:
        name = f"{key.quantity.replace('hm0', 'Hm0')} of {key.owner}"
        limits[key] = (name, _SAME_HEIGHT if alike else _SAME_HEIGHT_BY_MODEL)
    for key in kind.leading(other):
        limits[key] = (in_sentence(key, other), _SAME_HEIGHT if alike else _SAME_HEIGHT_BY_MODEL)
    found = []
    for key, (name, limit) in limits.items():
        if key in one.measures and key in other.measures:
            mine, theirs = one.measures[key], other.measures[key]
            if abs(mine.value - theirs.value) > limit * abs(mine.value + theirs.value) / 2:
                found.append(f"the {name} is {mine.value:.3g} {mine.unit}, not {theirs.value:.3g}")
    return found


def _settings(tested: Tested, with_model: bool) -> Iterator[tuple[str, _Setting]]:
    rig, header = tested.rig, tested.header
    target = header.condition.target
    yield "the target", (str(target) if target else None, 0.0)
    yield "the tank", ("simulated" if header.source.simulated else "real", 0.0)
    yield "tank.depth_m", (rig.tank.depth_m, _SAME_SETTING)
    for name, level in header.condition.factors.items():
        yield f"the factor {name}", (level.strip() or None, 0.0)
    if not with_model:
        return
    for key in ("name", "width_m", "x_m"):
        yield f"model.{key}", (getattr(rig.model, key), _SAME_SETTING)
    for chamber in rig.chambers:
        for key in (*_CHAMBER_KEYS, *_FITTED_KEYS):
            slack = _SAME_FITTED if chamber.in_situ and key in _FITTED_KEYS else _SAME_SETTING
            yield f"chamber.{chamber.name}.{key}", (getattr(chamber, key), slack)
    for take_off in rig.take_offs:
        for key in ("kind", "area_m2", "crest_m"):
            yield f"take_off.{take_off.name}.{key}", (getattr(take_off, key), _SAME_SETTING)


def _shown(value: float | str | None) -> str:
    return f"{value:g}" if isinstance(value, float) else value or "unstated"


def froude_of(stated: Tested, campaigns_rig: Rig) -> Froude | None:
    """Return a run's scaling. A scale that the campaign got later holds, except for an import."""
    later = None if stated.header.imported_from else campaigns_rig.model.scale
    return full_scale(stated.rig, stated.rig.model.scale or later)
