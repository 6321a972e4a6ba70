"""The printable sheet of a calibration: one piece of HTML that needs no other file."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from importlib import resources

import numpy as np
from jinja2 import Environment, StrictUndefined, Template
from markupsafe import Markup

from app.presentation.calibration import figures
from config.rig import Channel, Rig
from config.version import VERSION
from daq.campaign.calibrations import CalibrationStore
from processing.arrays import Floats
from processing.calibration.record import Calibration, Check
from processing.calibration.verdict import judge, residuals


@dataclass(frozen=True)
class _Axis:
    label: str
    low: float
    high: float
    ticks: list[float]

    def share(self, value: float) -> float:
        return (value - self.low) / (self.high - self.low)


@dataclass(frozen=True)
class _Chart:
    x: _Axis
    y: _Axis
    marks: list[tuple[float, float, bool]]  # with whether the point is used
    line: list[tuple[float, float]]


@dataclass(frozen=True)
class _Table:
    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]


def sheet_style() -> Markup:
    """The CSS that `sheet_body` needs. It touches nothing outside a sheet."""
    return Markup(_text("sheet.css"))


def sheet_body(
    calibration: Calibration,
    rig: Rig,
    previous: Calibration | None = None,
    checks: Sequence[Check] = (),
) -> Markup:
    """One <section>. Of `checks`, those of this calibration are listed."""
    # A channel that has since left the rig is shown in SI units.
    gone = tuple(Channel(name=name) for name in calibration.channels if name not in rig.names)
    rig = rig.model_copy(update={"channels": rig.channels + gone})
    channels = [rig.channel(name) for name in calibration.channels]
    verdicts = judge(rig, calibration, previous)
    own = [c for c in checks if (c.channel, c.calibrated) == (channels[0].name, calibration.made)]
    tables = [
        _Table("Result", figures.VERDICT_HEADINGS, [figures.verdict_row(rig, v) for v in verdicts]),
        _coefficients(calibration, channels),
        _Table(
            "Drift checks",
            ("When", "Drift", "Water", "By"),
            [
                (figures.when(c.made), figures.change(c.drift), _water(c.temperature_c), c.operator)
                for c in own
            ],
        ),
    ]
    if previous and len(channels) > 1:
        rows = figures.comparison_rows(calibration, previous)
        tables.append(
            _Table(figures.comparison_title(previous), ("Read", *calibration.channels), rows)
        )
    return Markup(
        _template("sheet.html").render(
            calibration=calibration,
            facts=_facts(calibration, rig),
            remarks=dict.fromkeys(text for verdict in verdicts for text in verdict.remarks),
            tables=tables,
            charts=_charts(calibration, channels) if calibration.points else [],
            points=_points(calibration, channels),
        )
    )


def sheets_page(calibrations: Sequence[Calibration], rig: Rig, store: CalibrationStore) -> str:
    """A whole document, with a page for each calibration."""
    history, checks = store.history(), store.checks()
    bodies = []
    for calibration in calibrations:
        earlier = [
            c
            for c in history
            if (c.channels, c.simulated) == (calibration.channels, calibration.simulated)
            and c.made < calibration.made
        ]
        bodies.append(sheet_body(calibration, rig, earlier[-1] if earlier else None, checks))
    return _template("page.html").render(style=sheet_style(), bodies=bodies, version=VERSION)


def _text(name: str) -> str:
    return (resources.files(__package__) / name).read_text(encoding="utf-8")


@cache
def _template(name: str) -> Template:
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    return environment.from_string(_text(name))


def _water(temperature_c: float | None, depth_m: float | None = None) -> str:
    parts = [] if temperature_c is None else [f"{temperature_c:g} °C"]
    return ", ".join(parts + ([f"{depth_m:g} m deep"] if depth_m else []))


def _facts(calibration: Calibration, rig: Rig) -> list[tuple[str, str]]:
    reference, stated = calibration.reference, ""
    if reference:
        u = reference.relative_u
        stated = f"{reference.name}, u {'not stated' if u is None else f'= {100 * u:g} %'}"
    probe = bool(calibration.points) and rig.channel(calibration.channels[0]).traits.probe
    facts = [
        ("Facility", rig.facility.name),
        ("Made", f"{calibration.made.astimezone():%Y-%m-%d %H:%M %z}"),
        ("By", calibration.operator),
        ("Water", _water(calibration.temperature_c, calibration.depth_m)),
        ("Reference", stated),
        ("Applied", "The water's level: raising the probe reads as falling water." * probe),
        ("Note", calibration.note),
    ]
    return [(name, text) for name, text in facts if text]


def _coefficients(calibration: Calibration, channels: Sequence[Channel]) -> _Table:
    if len(channels) > 1:
        headings = ["", "Offset", *(f"{c.name} (per {c.raw_unit})" for c in channels)]
        rows = [
            [f"{c.name} ({c.shown_unit})", *(f"{v / c.to_si:.6g}" for v in curve.coefficients)]
            for c, curve in zip(channels, calibration.curves, strict=True)
        ]
        return _Table("Matrix", headings, rows)
    (channel,), (curve,) = channels, calibration.curves
    rows = [
        [
            f"c{n}",
            f"{value / channel.to_si if n else channel.in_shown_unit(value):.8g}",
            f"{curve.covariance[n][n] ** 0.5 / channel.to_si:.2g}" if curve.covariance else "–",
        ]
        for n, value in enumerate(curve.coefficients)
    ]
    terms = " + ".join(["c0", "c1·r", *(f"c{n}·r^{n}" for n in range(2, len(rows)))])
    title = f"Value in {channel.shown_unit or 'SI units'} = {terms}, with r in {channel.raw_unit}"
    return _Table(title, ("Coefficient", "Value", "Standard uncertainty"), rows)


def _points(calibration: Calibration, channels: Sequence[Channel]) -> list[_Table]:
    readings, applied, errors = (
        [f"{c.name} ({unit})" for c, unit in zip(channels, units, strict=True)]
        for units in zip(
            *((c.raw_unit, c.shown_unit, figures.error_unit(c)[0]) for c in channels), strict=True
        )
    )
    rows = []
    for point, left in zip(calibration.points, residuals(calibration), strict=True):
        flags = {"left out": not point.used, "clipped": point.clipped, "unsteady": not point.steady}
        rows.append(
            (
                [f"{c.in_shown_unit(v):.6g}" for c, v in zip(channels, point.applied, strict=True)],
                [f"{reading:.6g}" for reading in point.readings],
                [
                    f"{v / figures.error_unit(c)[1]:+.3g}"
                    for c, v in zip(channels, left, strict=True)
                ],
                [", ".join(word for word, flag in flags.items() if flag)],
            )
        )

    def table(title: str, headings: Sequence[str], *parts: int) -> _Table:
        cells = [[str(n), *(c for p in parts for c in row[p])] for n, row in enumerate(rows, 1)]
        return _Table(title, ["Point", *headings], cells)

    if len(channels) > 1:
        return [table("Loads", [*applied, ""], 0, 3), table("Readings", readings, 1)]
    words = ("Applied", "Reading", "Residual")
    headings = [f"{w}, {h[0]}" for w, h in zip(words, (applied, readings, errors), strict=True)]
    return [table("Points", [*headings, ""], 0, 1, 2, 3)]


def _charts(calibration: Calibration, channels: Sequence[Channel]) -> list[_Chart]:
    used = np.array([point.used for point in calibration.points])
    applied = np.array(
        [list(map(Channel.in_shown_unit, channels, p.applied)) for p in calibration.points]
    )
    charts = []
    if len(channels) == 1:
        channel, readings = channels[0], np.array([p.readings[0] for p in calibration.points])
        x = _axis(f"Reading ({channel.raw_unit})", readings)
        y = _axis(f"Applied ({channel.shown_unit})", applied)
        along = np.linspace(readings[used].min(), readings[used].max(), 30)
        fitted = channel.in_shown_unit(calibration.apply(along[:, None])[:, 0])
        marks = list(zip(readings, applied[:, 0], used, strict=True))
        charts.append(_Chart(x, y, marks, list(zip(along, fitted, strict=True))))
    for channel, values, errors in zip(channels, applied.T, residuals(calibration).T, strict=True):
        unit, size = figures.error_unit(channel)
        shown = errors[used] / size
        x = _axis(f"Applied {channel.name} ({channel.shown_unit})", values)
        y = _axis(f"Residual ({unit})", np.append(shown, -shown))
        marks = [(value, error, True) for value, error in zip(values[used], shown, strict=True)]
        charts.append(_Chart(x, y, marks, [(x.low, 0.0), (x.high, 0.0)]))
    return charts


def _axis(label: str, values: Floats) -> _Axis:
    low, high = float(values.min()), float(values.max())
    margin = 0.08 * (high - low) or 1.0
    low, high = low - margin, high + margin
    power = 10.0 ** math.floor(math.log10((high - low) / 6))
    step = next(size * power for size in (1, 2, 5, 10) if (high - low) / (size * power) <= 6)
    ticks = [n * step for n in range(math.ceil(low / step), math.floor(high / step) + 1)]
    return _Axis(label, low, high, ticks)
