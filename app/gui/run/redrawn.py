"""A plot that is drawn anew at every wave."""

from collections.abc import Iterator
from typing import Any

from numpy.typing import ArrayLike

from app.gui.kit.plot import Plot


class RedrawnPlot(Plot):
    """Keeps its items while only their data changes, since making them is most of the cost."""

    _layout: object = None
    _kept: Iterator[Any] | None = None

    def begin(self, layout: object) -> None:
        """With a `layout` equal to the last, the same lines must follow in the same order."""
        if layout == self._layout:
            self._kept = iter(self.chart.listDataItems())
        else:
            self.wipe()
            self._layout = layout

    def wipe(self, empty: str | None = None) -> None:
        self._layout = self._kept = None
        super().wipe(empty)

    def line(self, x: ArrayLike, y: ArrayLike, *style: Any, **more: Any) -> Any:
        return self._update(x, y) or super().line(x, y, *style, **more)

    def points(self, x: ArrayLike, y: ArrayLike, *style: Any, **more: Any) -> Any:
        return self._update(x, y) or super().points(x, y, *style, **more)

    def band(self, x: ArrayLike, low: ArrayLike, high: ArrayLike, *style: Any, **more: Any) -> None:
        if self._kept is None:
            super().band(x, low, high, *style, **more)
        else:
            self._update(x, low)
            self._update(x, high)
            next(self._kept)  # its sample in the legend

    def _update(self, x: ArrayLike, y: ArrayLike) -> Any:
        item = next(self._kept) if self._kept else None
        if item is not None:
            item.setData(x, y)
        return item
