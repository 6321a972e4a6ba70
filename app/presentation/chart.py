"""Charts and tables as plain data, which the window and the report each draw in their own way."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ChartPoint:
    x: float
    y: float
    runs: tuple[str, ...] = ()  # the names of those that it rests on
    text: str = ""  # what it is, with its value
    x_error: float = 0.0  # either way
    y_error: float = 0.0


@dataclass(frozen=True)
class Series:
    name: str
    points: tuple[ChartPoint, ...]
    joined: bool = False


@dataclass(frozen=True)
class Guide:
    """A line for the eye, such as zero or a trend."""

    x: tuple[float, float]
    y: tuple[float, float]
    name: str = ""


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
        """Of its face, and of its text."""
        palest, darkest = (232, 241, 250), (8, 69, 130)
        mixed = (round(a + self.shade * (b - a)) for a, b in zip(palest, darkest, strict=True))
        return f"#{bytes(mixed).hex()}", "#ffffff" if self.shade > 0.6 else "#10161d"


@dataclass(frozen=True)
class Box:
    """Its whiskers reach the furthest values within 1.5 times its own height of it."""

    x: float
    width: float
    series: int  # whose colour it has, and which holds its values as points
    whiskers: tuple[float, float]
    quartiles: tuple[float, float, float]


@dataclass(frozen=True)
class Chart:
    title: str
    x_label: str
    y_label: str
    note: str = ""  # how to read it; or, if it is empty, what would fill it
    series: tuple[Series, ...] = ()
    guides: tuple[Guide, ...] = ()
    tiles: tuple[MatrixCell, ...] = ()
    boxes: tuple[Box, ...] = ()
    x_ticks: tuple[tuple[float, str], ...] = ()  # in place of the usual ones
    y_ticks: tuple[tuple[float, str], ...] = ()
    from_zero: bool = False  # the y axis includes zero

    @property
    def points(self) -> list[ChartPoint]:
        return [p for s in self.series for p in s.points] + [tile.point for tile in self.tiles]

    @property
    def runs(self) -> set[str]:
        return {run for point in self.points for run in point.runs}


@dataclass(frozen=True)
class Table:
    title: str
    headings: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    note: str = ""
