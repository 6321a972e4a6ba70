"""Calibrations and zeros as they are kept. Readings are raw; all else is in SI units."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from processing.arrays import Floats
from processing.calibration.fit import fit_matrix, fit_polynomial


@dataclass(frozen=True)
class Point:
    """One step of a calibration, with a reading and an applied value for each channel."""

    readings: tuple[float, ...]
    applied: tuple[float, ...]
    used: bool = True
    noise: tuple[float, ...] = ()  # the standard deviation of each channel's single samples
    clipped: bool = False
    steady: bool = True


@dataclass(frozen=True)
class Reference:
    """The instrument that gave the applied values. Calibrations that name it share its error."""

    name: str
    relative_u: float | None = None  # standard uncertainty of its scale


@dataclass(frozen=True)
class Curve:
    """How one channel's value follows from the readings.

    For a single sensor the coefficients are c0, c1, ... of a polynomial in its reading. For a
    balance they are an offset, then a gain for each of the balance's readings.
    """

    coefficients: tuple[float, ...]
    covariance: tuple[tuple[float, ...], ...] | None = None
    see: float | None = None
    span: tuple[float, float] | None = None  # the lowest and highest applied value
    # The relative gain error that a later `Check` found. It is added when a run is read.
    drift: float | None = None


@dataclass(frozen=True)
class Hookup:
    """What a channel was when it was calibrated or zeroed. Its name alone does not say that."""

    name: str
    kind: str
    measurement: str
    input: str | None
    wiring: str  # the value of its type of input's `wiring_key`
    # Its nominal gain and its place. Under another name, only these tell it from another sensor.
    marks: tuple[float | None, ...] = ()
    first_name: str = ""  # before any rename


@dataclass(frozen=True)
class Calibration:
    """The calibration of one sensor, or of a balance's six channels together."""

    channels: tuple[str, ...]
    curves: tuple[Curve, ...]
    made: datetime
    points: tuple[Point, ...] = ()  # none for a maker's certificate
    reference: Reference | None = None
    operator: str = ""
    temperature_c: float | None = None
    depth_m: float | None = None
    simulated: bool = False
    note: str = ""
    faults: tuple[str, ...] = ()  # why it failed, where it was accepted all the same
    hookups: tuple[Hookup, ...] = ()  # one for each channel; none in older files

    def curve(self, channel: str) -> Curve:
        return self.curves[self.channels.index(channel)]

    def gain(self, channel: str) -> float:
        """Return the gain in SI units per raw unit; for a curve, the slope from end to end."""
        coefficients = self.curve(channel).coefficients
        readings = [point.readings[0] for point in self.points if point.used]
        if len(self.channels) > 1 or len(coefficients) == 2 or not readings:
            return coefficients[1 + self.channels.index(channel)]
        ends = np.array([[min(readings)], [max(readings)]])
        return float(np.diff(self.apply(ends)[:, 0])[0] / np.ptp(ends))

    def apply(self, readings: Floats) -> Floats:
        """Convert raw readings to SI values. Both are samples by this calibration's channels."""
        rows = np.array([curve.coefficients for curve in self.curves])
        if len(self.channels) == 1:
            return np.asarray(np.polynomial.polynomial.polyval(readings, rows[0]))
        return np.asarray(rows[:, 0] + readings @ rows[:, 1:].T)


@dataclass(frozen=True)
class Zero:
    """The raw readings in still water, by channel."""

    taken: datetime
    readings: dict[str, float]
    noise: dict[str, float]  # the standard deviation of single samples
    seconds: float
    motion_m: float | None = None  # the amplitude of the water's motion at the time
    hookups: tuple[Hookup, ...] = ()
    simulated: bool | None = None  # older files do not say

    def renamed(self, names: Mapping[str, str]) -> "Zero":
        """Return the zero of only these channels, under their new names."""
        readings, noise = (
            {names[old]: value for old, value in values.items() if old in names}
            for values in (self.readings, self.noise)
        )
        return replace(self, readings=readings, noise=noise, hookups=())


@dataclass(frozen=True)
class Check:
    """A later two-point check of one sensor's calibration."""

    channel: str
    calibrated: datetime  # when the calibration that it checks was made
    made: datetime
    points: tuple[Point, ...]
    drift: float  # (change measured / change applied) − 1
    operator: str = ""
    temperature_c: float | None = None
    simulated: bool = False


def fit_curves(points: Sequence[Point], order: int = 1) -> tuple[Curve, ...]:
    """Fit the points in use: a polynomial for one channel, a matrix for several."""
    width = len(points[0].readings) if points else 1
    readings = np.array([p.readings for p in points if p.used]).reshape(-1, width)
    applied = np.array([p.applied for p in points if p.used]).reshape(-1, width)
    if width == 1:
        fits = [fit_polynomial(readings[:, 0], applied[:, 0], order)]
    else:
        fits = fit_matrix(readings, applied)
    return tuple(
        Curve(
            tuple(fit.coefficients.tolist()),
            tuple(map(tuple, fit.covariance.tolist())),
            fit.see,
            (float(column.min()), float(column.max())),
        )
        for fit, column in zip(fits, applied.T, strict=True)
    )


def measure_zero(names: Sequence[str], readings: Floats, rate_hz: float, taken: datetime) -> Zero:
    """Return the zero from raw still-water samples. A channel with no values gets no zero."""
    known = {n: c[np.isfinite(c)] for n, c in zip(names, readings.T, strict=True)}
    known = {name: column for name, column in known.items() if len(column)}
    return Zero(
        taken,
        {name: float(column.mean()) for name, column in known.items()},
        {name: float(column.std()) for name, column in known.items()},
        len(readings) / rate_hz,
    )
