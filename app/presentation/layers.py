"""The layers of a chart: lines, marks and areas, each from two arrays of numbers.

A NaN in either array leaves a gap. A layer with a `name` has an entry in the legend. A `colour` is
an index into the window's or the report's palette, so it suits a dark screen and a white page.
"""

from dataclasses import KW_ONLY, dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from processing.arrays import Floats

BLUE, ORANGE, GREEN, PINK, RED, GREY = 0, 1, 2, 3, 4, 7
SOLID, DASHED, DOTTED = 0, 1, 2

Shape = Literal["circle", "square", "up", "diamond", "down", "left", "right", "cross", "ring"]
_SHAPES: tuple[Shape, ...] = ("circle", "square", "up", "diamond", "down", "left", "right")


@dataclass(frozen=True, eq=False)
class ChartLayer:
    x: ArrayLike
    y: ArrayLike
    name: str = ""
    colour: int = BLUE

    def arrays(self) -> tuple[Floats, Floats]:
        return np.asarray(self.x, dtype=float), np.asarray(self.y, dtype=float)


@dataclass(frozen=True, eq=False)
class ChartLine(ChartLayer):
    dash: int = SOLID
    _: KW_ONLY
    weight: Literal["normal", "thin", "faint"] = "normal"  # faint suits many overlaid lines
    behind: bool = False  # it is drawn under the other lines


@dataclass(frozen=True, eq=False)
class ChartMarks(ChartLayer):
    shape: Shape = "circle"
    _: KW_ONLY
    size: float = 8  # in pixels of the window
    joined: bool = False
    x_error: ArrayLike = 0.0  # half the length of the error bar
    y_error: ArrayLike = 0.0
    labels: tuple[str, ...] = ()  # one above each mark

    @property
    def has_errors(self) -> bool:
        return bool(np.any(self.x_error) or np.any(self.y_error))

    def error_bars(self, cap: float) -> tuple[Floats, Floats]:
        """Return all error bars as one line with gaps. `cap` is a cap's width, in x's unit."""
        x, y = self.arrays()
        wide, high = (np.where(e, e, np.nan) for e in (self.x_error, self.y_error))
        left, right, low, top, gap = x - cap / 2, x + cap / 2, y - high, y + high, x * np.nan
        xs = (x - wide, x + wide, gap, x, x, gap, left, right, gap, left, right, gap)
        ys = (y, y, gap, low, top, gap, low, low, gap, top, top, gap)
        return np.column_stack(xs).ravel(), np.column_stack(ys).ravel()


@dataclass(frozen=True, eq=False)
class ChartArea(ChartLayer):
    """Filled polygons, drawn under the lines and marks. The arrays hold their corners."""

    opacity: float = 0.27
    edge_opacity: float = 0.0


def nth_shape(number: int) -> Shape:
    """Return the mark shape for the nth series, so that series differ by more than colour."""
    return _SHAPES[number % len(_SHAPES)]


def guide(x: ArrayLike, y: ArrayLike, name: str = "") -> ChartLine:
    """Return a grey reference line, such as zero or a trend. It is dashed unless it has a name."""
    return ChartLine(x, y, name, GREY, SOLID if name else DASHED, weight="thin")


def band(
    x: ArrayLike, low: ArrayLike, high: ArrayLike, name: str = "", colour: int = BLUE
) -> ChartArea:
    """Return the area between two curves, either of which may be a single number."""
    edges = np.array(np.broadcast_arrays(x, low, high), dtype=float)
    along, below, above = edges[:, np.isfinite(edges).all(axis=0)]
    return ChartArea(np.append(along, along[::-1]), np.append(below, above[::-1]), name, colour)


def rectangles(
    left: ArrayLike, right: ArrayLike, bottom: ArrayLike, top: ArrayLike
) -> tuple[Floats, Floats]:
    """Return the x and the y of a ChartArea of rectangles. Those not finite are left out."""
    sides = np.array(np.broadcast_arrays(left, right, bottom, top), dtype=float).reshape(4, -1)
    x0, x1, y0, y1 = sides[:, np.isfinite(sides).all(axis=0)]
    gap = np.full(len(x0), np.nan)
    xs, ys = (x0, x1, x1, x0, x0, gap), (y0, y0, y1, y1, y0, gap)
    return np.column_stack(xs).ravel(), np.column_stack(ys).ravel()


def histogram(edges: Floats, heights: ArrayLike, name: str) -> ChartArea:
    x, y = rectangles(edges[:-1], edges[1:], 0.0, heights)
    return ChartArea(x, y, name, opacity=0.6, edge_opacity=0.6)
