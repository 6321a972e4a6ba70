"""Putting calibrations in a campaign: the wizard's, a table's, or a maker's figures."""

from dataclasses import dataclass, replace
from datetime import UTC, datetime

from app.workflows.calibration.schedule import KILOGRAMS
from app.workflows.preparing import operator_of
from config.channel_kinds import Unit
from config.errors import InputError
from config.rig import Channel, Rig, parse_rig, with_settings
from config.units import read_unit
from daq.campaign import Campaign
from daq.storage import replace_file
from processing.arrays import Floats
from processing.calibration.loads import newtons_per_kg
from processing.calibration.record import Calibration, Curve, Point, Reference, fit_curves
from processing.calibration.verdict import judge


def file_calibration(campaign: Campaign, calibration: Calibration) -> None:
    """Add a calibration to the campaign's history, so that later runs use it."""
    for other in campaign.calibrations.current():
        if set(other.channels) & set(calibration.channels) and other.made > calibration.made:
            raise InputError(
                f"The last calibration of {other.channels[0]} is dated "
                f"{other.made.astimezone():%Y-%m-%d %H:%M}, which is still to come, so it would "
                "stay in use. Set the computer's clock, or move that file out of the calibrations "
                "folder."
            )
    campaign.calibrations.add(calibration)


class FailedError(InputError):
    """A calibration does not meet the rig's limits, and was not filed."""


def file_judged(campaign: Campaign, calibration: Calibration, anyway: bool) -> list[str]:
    """Judge and file a calibration from outside the wizard. Return its faults and remarks."""
    rig, history = campaign.rig(), reversed(campaign.calibrations.history())
    last = next(
        (c for c in history if c.channels == calibration.channels and not c.simulated), None
    )
    verdicts = judge(rig, calibration, last)
    faults = tuple(f"{v.channel}: {text}" for v in verdicts for text in v.faults)
    queries = [f"{v.channel}: {v.query}" for v in verdicts if v.query]
    if (why := " ".join((*faults, *queries))) and not anyway:
        raise FailedError(f"Not filed, so the last calibration stays. {why}")
    note = " ".join((calibration.note, *queries))
    file_calibration(campaign, replace(calibration, faults=faults, note=note))
    return [*faults, *queries, *(f"{v.channel}: {text}" for v in verdicts for text in v.remarks)]


def set_water(campaign: Campaign, temperature_c: float | None, depth_m: float | None) -> None:
    """Write the water's present state into the rig file, from where later runs take it."""
    if temperature_c is not None and not 0 <= temperature_c <= 45:
        raise InputError(f"Water at {temperature_c:g} °C is not likely. Enter 0 to 45 °C.")
    if depth_m is not None and not 0 < depth_m <= 50:
        raise InputError(f"A depth of {depth_m:g} m is not likely. Enter it in metres.")
    tank = campaign.rig().tank
    given = {"water_temperature_c": temperature_c, "depth_m": depth_m}
    changes = {f"tank.{k}": v for k, v in given.items() if v not in (None, getattr(tank, k))}
    if changes:
        text = with_settings(campaign.rig_text(), changes)
        parse_rig(text, str(campaign.rig_path))
        replace_file(campaign.rig_path, text.encode())


def make_reference(name: str, u_percent: float | None) -> Reference | None:
    """Make a reference from a typed name and standard uncertainty in %; None if both are empty."""
    if u_percent is not None and not 0 <= u_percent < 50:
        raise InputError("The reference's uncertainty must be from 0 to 50 %, or left empty.")
    if not name.strip():
        if u_percent is not None:
            raise InputError(
                "Name the reference: sensors set against the same one share its error."
            )
        return None
    return Reference(name.strip(), None if u_percent is None else u_percent / 100)


def single_channel(rig: Rig, name: str) -> Channel:
    """Return the named channel. Raise InputError if it is unknown or part of a balance."""
    if name not in rig.input_names:
        raise InputError(f"The rig has no channel '{name}'. It has {', '.join(rig.input_names)}.")
    for balance in rig.balances:
        if name in balance.channels:
            raise InputError(
                f"{name} is part of the balance '{balance.name}', which is calibrated as a whole. "
                "Use the wizard, or import its matrix."
            )
    return rig.channel(name)


def applied_unit(rig: Rig, channel: Channel, unit: str) -> Unit:
    """Return a unit of the channel's quantity. Kilograms and grams are hanging weights."""
    procedure = channel.traits.calibration
    if procedure and procedure.by_weights and unit.lower() in (KILOGRAMS, "g"):
        return Unit(unit, newtons_per_kg(rig) * (1.0 if unit.lower() == KILOGRAMS else 1e-3))
    try:
        return read_unit(unit, channel.kind)
    except ValueError as error:
        raise InputError(f"For {channel.name}, {error}.") from error


def raw_size(channel: Channel, unit: str) -> float:
    """Return the size of one `unit` of reading, in the channel's raw unit (V or mV/V)."""
    sizes = channel.input_type.reading_units
    size = sizes.get(unit.replace(" ", "").lower()) if unit else 1.0
    if size is None:
        raise InputError(
            f"The readings are in '{unit}', but the card gives {channel.raw_unit} for "
            f"{channel.name}. Give them in that unit."
        )
    return size


def from_points(
    rig: Rig,
    names: tuple[str, ...],
    readings: Floats,
    applied: Floats,
    reference: Reference | None,
    order: int = 1,
) -> Calibration:
    """Fit a calibration to raw readings and applied values in SI units, as points by channels."""
    rows = zip(readings.tolist(), applied.tolist(), strict=True)
    points = tuple(Point(tuple(x), tuple(y)) for x, y in rows)
    return Calibration(
        names,
        fit_curves(points, order),
        datetime.now(UTC),
        points,
        reference,
        operator_of(rig),
        rig.tank.water_temperature_c,
        rig.tank.depth_m,
    )


@dataclass(frozen=True)
class Certificate:
    """A maker's figures for one sensor, in the channel's shown and raw units."""

    name: str  # the maker, or the certificate's number
    sensitivity: float  # shown units for each raw unit, or the reverse if `per_unit`
    per_unit: bool = False
    zero_output: float = 0.0
    u_percent: float | None = None  # the standard uncertainty of the sensitivity
    see: float | None = None  # the standard deviation of the departures from a straight line
    low: float | None = None
    high: float | None = None


def from_certificate(rig: Rig, name: str, given: Certificate) -> Calibration:
    channel = single_channel(rig, name)
    if not given.name.strip():
        raise InputError("Name the certificate, by its maker or its number.")
    if given.sensitivity == 0:
        raise InputError("The sensitivity cannot be zero. Copy it from the certificate.")
    if given.see is not None and given.see < 0:
        raise InputError("The SEE cannot be negative. Leave it empty if none is stated.")
    span = None
    if given.low is not None and given.high is not None and given.low < given.high:
        span = channel.in_si(given.low), channel.in_si(given.high)
    elif (given.low, given.high, given.see) != (None, None, None):
        raise InputError("Give the range that the certificate covers, from lowest to highest.")
    gain = (1 / given.sensitivity if given.per_unit else given.sensitivity) * channel.to_si
    see = None if given.see is None else given.see * channel.to_si
    return Calibration(
        (name,),
        (Curve((-gain * given.zero_output + channel.si_offset, gain), None, see, span),),
        datetime.now(UTC),
        reference=make_reference(given.name, given.u_percent),
        operator=operator_of(rig),
        note="From a certificate.",
    )
