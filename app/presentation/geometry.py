"""A chart reduced to what the window and the report need to draw it: layers and linear axes."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from app.presentation.chart import Chart, Limits, Ticks
from app.presentation.layers import (
    ChartArea,
    ChartLayer,
    ChartLine,
    ChartMarks,
    nth_shape,
    rectangles,
)
from processing.arrays import Floats

GREATEST = 1e30  # larger values are loggers' marks for missing data, and would ruin an axis


class ChartAxis(NamedTuple):
    label: str
    limits: Limits | None
    ticks: Ticks


class Geometry(NamedTuple):
    """A chart's layers and axes. On a log axis, each number is the log10 of the chart's value."""

    layers: list[ChartLayer]  # in the legend's order, with the chart's boxes and series
    x: ChartAxis
    y: ChartAxis


def geometry_of(chart: Chart) -> Geometry:
    layers = [
        replace(layer, x=_placed(layer.x, chart.x_log), y=_placed(layer.y, chart.y_log))
        for layer in (*_boxes(chart), *_series(chart), *chart.layers)
    ]
    x_ticks = chart.x_ticks or (_decades([each.x for each in layers]) if chart.x_log else ())
    y_ticks = chart.y_ticks or (_decades([each.y for each in layers]) if chart.y_log else ())
    return Geometry(
        layers,
        _axis(chart.x_label, chart.x_limits, x_ticks, chart.x_log),
        _axis(chart.y_label, chart.y_limits, y_ticks, chart.y_log),
    )


def extent(arrays: list[ArrayLike]) -> Limits:
    """Return the least and the greatest finite number in these arrays; zeros if there is none."""
    values = np.concatenate([np.empty(0), *map(np.ravel, arrays)])
    values = values[np.isfinite(values)]
    return (float(values.min()), float(values.max())) if len(values) else (0.0, 0.0)


def _placed(values: ArrayLike, log: bool) -> Floats:
    """Return the values' places on an axis, with NaN for those that it cannot hold."""
    numbers = np.asarray(values, dtype=float)
    numbers = np.where(np.abs(numbers) < GREATEST, numbers, np.nan)
    return np.log10(np.where(numbers > 0, numbers, np.nan)) if log else numbers


def _axis(label: str, limits: Limits | None, ticks: Ticks, log: bool) -> ChartAxis:
    low, high = _placed(limits or (0.0, 0.0), log).tolist()
    places = _placed([place for place, _ in ticks], log).tolist()
    placed = tuple(zip(places, (text for _, text in ticks), strict=True))
    return ChartAxis(label, (low, high) if low < high else None, placed)


def _decades(logarithms: list[ArrayLike]) -> Ticks:
    low, high = extent(logarithms)
    return tuple((10.0**n, f"{10.0**n:,g}") for n in range(math.floor(low), math.ceil(high) + 1))


def _series(chart: Chart) -> Iterator[ChartLayer]:
    for number, series in enumerate(chart.series):
        if series.points:
            x, y, wide, high = np.array([(p.x, p.y, p.x_error, p.y_error) for p in series.points]).T
            yield ChartMarks(
                x,
                y,
                series.name,
                number,
                nth_shape(number),
                size=5 if chart.boxes else 7,
                joined=series.joined,
                x_error=wide,
                y_error=high,
            )


def _boxes(chart: Chart) -> Iterator[ChartLayer]:
    for box in chart.boxes:
        (lower, median, upper), (low, high), gap = box.quartiles, box.whiskers, np.nan
        left, right = box.x - box.width / 2, box.x + box.width / 2
        yield ChartArea(*rectangles(left, right, lower, upper), "", box.series, edge_opacity=1.0)
        x = (left, right, gap, box.x, box.x, gap, box.x, box.x)
        yield ChartLine(x, (median, median, gap, low, lower, gap, upper, high), "", box.series)
