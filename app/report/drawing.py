"""A chart as inline SVG. Its words stay text: never mathematics, markup or outlines."""

import io
import math
import re
import textwrap
import warnings
from collections.abc import Sequence
from typing import Any

import matplotlib
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator

from app.presentation.chart import Chart

# After Okabe and Ito. The marks differ too, for pages printed in grey.
_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", "#999933", "#555555")
_MARKS = "os^Dv<>"
_INK, _FAINT = "#48525e", "#e2e5e9"
_PAGE_IN = 7.0
_ROW_IN = 0.44  # of a matrix: three lines of text
_LETTERS = 108  # that a legend as wide as the page holds
_MARK_LETTERS = 6
_STYLE: dict[Any, Any] = {
    "svg.fonttype": "none",
    "text.parse_math": False,
    "font.size": 8,
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans"],
    "axes.edgecolor": _INK,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "xtick.color": _INK,
    "ytick.color": _INK,
}


def svg(chart: Chart, name: str, wide: bool) -> Markup:
    """For a whole page's width, or for half. `name` keeps its ids apart from other figures'."""
    defaults = {k: v for k, v in matplotlib.rcParamsDefault.items() if k != "backend"}
    with (
        matplotlib.rc_context(defaults | _STYLE | {"svg.hashsalt": name}),
        warnings.catch_warnings(),
    ):
        # The browser draws the letters, from its own fonts; and a cramped figure is still a figure.
        warnings.filterwarnings("ignore", "Glyph |Matplotlib currently does not|constrained_layout")
        names = [s.name for s in chart.series if s.name and s.points]
        names += [guide.name for guide in chart.guides if guide.name]
        letters = _LETTERS if wide else _LETTERS // 2
        wrapped = [textwrap.wrap(name, letters - _MARK_LETTERS) or [""] for name in names]
        longest = max((len(line) for lines in wrapped for line in lines), default=0)
        columns = letters // (longest + _MARK_LETTERS)
        height_in = (
            0.6 + _ROW_IN * (len(chart.y_ticks) - 1) if chart.tiles else 2.9 if wide else 2.35
        )
        height_in += 0.16 * math.ceil(sum(map(len, wrapped)) / columns)
        figure = Figure((_PAGE_IN if wide else _PAGE_IN / 2, height_in), layout="constrained")
        axes = figure.add_subplot()
        handles = _series(axes, chart) + _guides(axes, chart)
        _boxes(axes, chart)
        _tiles(axes, chart)
        _frame(axes, chart)
        _legend(figure, handles, ["\n".join(lines) for lines in wrapped], columns)
        text = io.StringIO()
        figure.savefig(
            text, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type"))
        )
    body = text.getvalue()
    body = re.sub(r'<g id="[^"]*"', "<g", body[body.index("<svg") :])
    body = re.sub(
        r"(<text [^>]*?)\'DejaVu Sans\'(?:, sans-serif)?", r"\1Helvetica, Arial, sans-serif", body
    )
    return Markup(re.sub(r"\n\s*", " ", body))


def _series(axes: Axes, chart: Chart) -> list[Any]:
    handles = []
    for number, series in enumerate(chart.series):
        if not (points := series.points):
            continue
        colour, many = _COLOURS[number % len(_COLOURS)], len(points) > 40 or bool(chart.boxes)
        x, y = [p.x for p in points], [p.y for p in points]
        x_errors, y_errors = [p.x_error for p in points], [p.y_error for p in points]
        if any(y_errors):
            axes.errorbar(
                x, y, y_errors, fmt="none", ecolor=colour, elinewidth=0.8, capsize=2, capthick=0.8
            )
        if any(x_errors):
            axes.errorbar(x, y, xerr=x_errors, fmt="none", ecolor=colour, elinewidth=0.8)
        (line,) = axes.plot(
            x,
            y,
            color=colour,
            marker=_MARKS[number % len(_MARKS)],
            markersize=1.6 if chart.boxes else 2.4 if many else 3.2,
            linewidth=0.9 * series.joined,
        )
        handles += [line] if series.name else []
    return handles


def _guides(axes: Axes, chart: Chart) -> list[Any]:
    handles = []
    for guide in chart.guides:
        style = "-" if guide.name else "--"
        (line,) = axes.plot(guide.x, guide.y, color=_INK, linewidth=0.9, linestyle=style)
        handles += [line] if guide.name else []
    return handles


def _boxes(axes: Axes, chart: Chart) -> None:
    for box in chart.boxes:
        colour, (lower, median, upper) = _COLOURS[box.series], box.quartiles
        left = box.x - box.width / 2
        axes.add_patch(
            Rectangle(
                (left, lower),
                box.width,
                upper - lower,
                facecolor=(colour, 0.2),
                edgecolor=colour,
                linewidth=0.8,
            )
        )
        axes.hlines(median, left, left + box.width, colour, linewidth=1.6)
        axes.hlines(
            box.whiskers, box.x - box.width / 4, box.x + box.width / 4, colour, linewidth=0.8
        )
        axes.vlines([box.x] * 2, box.whiskers, (lower, upper), colour, linewidth=0.8)


def _tiles(axes: Axes, chart: Chart) -> None:
    for tile in chart.tiles:
        (face, ink), point = tile.colours, tile.point
        corner = point.x - tile.width / 2, point.y - tile.height / 2
        axes.add_patch(
            Rectangle(corner, tile.width, tile.height, facecolor=face, edgecolor="white")
        )
        axes.text(point.x, point.y, "\n".join(tile.lines), color=ink, ha="center", va="center")


def _frame(axes: Axes, chart: Chart) -> None:
    axes.set_xlabel(chart.x_label)
    axes.set_ylabel(chart.y_label)
    axes.grid(axis="y" if chart.boxes else "both", color=_FAINT, linewidth=0.6)
    for axis, ticks in ((axes.xaxis, chart.x_ticks), (axes.yaxis, chart.y_ticks)):
        if ticks:
            axis.set_ticks([place for place, _ in ticks], [text for _, text in ticks])
    if chart.tiles:
        axes.set_xlim(chart.x_ticks[0][0], chart.x_ticks[-1][0])
        axes.set_ylim(chart.y_ticks[0][0], chart.y_ticks[-1][0])
    elif not chart.x_ticks and all(float(point.x).is_integer() for point in chart.points):
        axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=(1, 2, 5, 10)))
    if chart.from_zero:
        low, high = axes.get_ylim()
        axes.set_ylim(
            low if axes.dataLim.y0 < 0 else 0, max(0.0, high, 1.05 * axes.dataLim.y1) or 1
        )


def _legend(figure: Figure, handles: list[Any], names: Sequence[str], columns: int) -> None:
    if not names:
        return
    legend = figure.legend(
        handles,
        ["-"] * len(names),
        loc="outside upper center",
        ncols=columns,
        frameon=False,
        columnspacing=1.0,
        handlelength=1.4,
        handletextpad=0.4,
    )
    # Given at first, a name that starts with an underscore would be left out.
    for text, name in zip(legend.get_texts(), names, strict=True):
        text.set_text(name)
