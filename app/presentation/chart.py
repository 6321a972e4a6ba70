"""Charts and tables as plain data, which the window and the report each draw in their own way."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from app.presentation.layers import ChartLayer

Limits = tuple[float, float]
Ticks = tuple[tuple[float, str], ...]  # each tick's place and its text


@dataclass(frozen=True)
class ChartPoint:
    x: float
    y: float
    runs: tuple[str, ...] = ()  # the names of the runs that the point comes from
    text: str = ""  # describes the point and gives its value
    x_error: float = 0.0  # half the length of the error bar
    y_error: float = 0.0


@dataclass(frozen=True)
class Series:
    """Points with a text each, which can be clicked in the window."""

    name: str
    points: tuple[ChartPoint, ...]
    joined: bool = False


@dataclass(frozen=True)
class MatrixCell:
    """A cell of a matrix. Its point is at its middle."""

    point: ChartPoint
    width: float
    height: float
    shade: float  # from 0 to 1
    lines: tuple[str, ...]

    @property
    def colours(self) -> tuple[str, str]:
        """The colours of the cell's face and of its text."""
        palest, darkest = (232, 241, 250), (8, 69, 130)
        mixed = (round(a + self.shade * (b - a)) for a, b in zip(palest, darkest, strict=True))
        return f"#{bytes(mixed).hex()}", "#ffffff" if self.shade > 0.6 else "#10161d"


@dataclass(frozen=True)
class Box:
    """A box of a box plot. Its whiskers reach the furthest values within 1.5 box heights."""

    x: float
    width: float
    series: int  # the index of the series that gives the box its colour and holds its points
    whiskers: tuple[float, float]
    quartiles: tuple[float, float, float]


@dataclass(frozen=True)
class Chart:
    """One pair of axes with all that is drawn on them. Every text in it is plain text."""

    title: str = ""
    x_label: str = ""
    y_label: str = ""
    note: str = ""  # how to read the chart; or, if the chart is empty, what would fill it
    series: Sequence[Series] = ()
    layers: Sequence[ChartLayer] = ()
    tiles: Sequence[MatrixCell] = ()
    boxes: Sequence[Box] = ()
    x_limits: Limits | None = None  # with None, the axis spans all the data
    y_limits: Limits | None = None
    x_ticks: Ticks = ()  # replace the automatic ticks
    y_ticks: Ticks = ()
    x_log: bool = False
    y_log: bool = False
    from_zero: bool = False  # the y axis includes zero
    equal_scales: bool = False  # a metre is as long in x as in y
    layer_runs: tuple[str, ...] = ()  # the names of the runs that the layers come from

    @property
    def points(self) -> list[ChartPoint]:
        return [p for s in self.series for p in s.points] + [tile.point for tile in self.tiles]

    @property
    def runs(self) -> set[str]:
        return {run for point in self.points for run in point.runs}.union(self.layer_runs)

    @property
    def is_empty(self) -> bool:
        return not (self.layers or self.points)


@dataclass(frozen=True)
class Table:
    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""


def axis_label(name: str, unit: str) -> str:
    """Return a name with its unit, once even if an imported column's name ends in it."""
    if not unit:
        return name
    spelt = re.escape(unit).replace("2O", "2[O0]")
    # One capital is more often a label, as in "Motor A".
    bare = "" if len(unit) == 1 and unit.isupper() else rf"|[\s_]+{spelt}"
    stem = re.sub(rf"(?<=[^\s,])(?:\s*[(\[]{spelt}[)\]]{bare})$", "", name)
    return f"{stem} ({unit})"
