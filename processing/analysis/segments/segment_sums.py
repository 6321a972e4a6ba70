"""The segment sums of a window, part by part, at a cost that does not grow with its length."""

from dataclasses import replace
from functools import lru_cache, reduce
from itertools import pairwise
from operator import add

import numpy as np

from processing.analysis.segments.sums import Sums, Tapers, Transformer
from processing.analysis.segments.tiles import Tile, Tiler
from processing.analysis.segments.tuning import Tuning
from processing.analysis.segments.waves import above_mean, find_waves
from processing.arrays import Flags, Floats
from processing.signals.aligned import Signals
from processing.signals.full_rate import FullRate

_MOST_PARTS = 24

# A node of the tree of sums: (level, index, first row, stop row). It covers 2^level segments.
_Node = tuple[int, int, int, int]


class SegmentSums:
    """A binary tree of sums over a record's segments, of which only the latest nodes are kept.

    The order of the additions is thus fixed, and a result is the same to the last bit however the
    run was watched. Welch's segments lie on a grid from the run's start and overlap by half. The
    squares of their sine tapers add up to one, so every wave in the window counts alike.
    With `repeats`, each segment is one whole repeat from the window's start, untapered.
    """

    def __init__(
        self, signals: Signals, full_rate: FullRate, tuning: Tuning, wave: int, repeats: bool
    ) -> None:
        self.tuning = tuning
        self.tiler = Tiler(signals, full_rate, tuning)
        self.transformer = Transformer(signals.setup, tuning, wave, repeats)
        self._repeats = repeats
        self._taper = np.sin(np.pi * (np.arange(2 * tuning.hop) + 0.5) / (2 * tuning.hop))
        period = tuning.short_s * tuning.rate_hz
        self._fades = np.array([0.5, max(2, period / 2), max(2, 3 * period)])[:, None]
        self._margin = max(int(self._fades.max()) + 1, self.tiler.margin)
        self._tile = lru_cache(maxsize=4)(self._padded_tile)
        self._kept: dict[_Node, Sums] = {}

    def parts(self, start: int, stop: int) -> list[Sums]:
        """Split rows `start` to `stop` into up to 24 parts of similar length. Return their sums."""
        if self._repeats:
            first, last = 0, (stop - start) // self.tuning.repeat
        else:
            first, last = start // self.tuning.hop, (stop - 1) // self.tuning.hop + 2
        level = ((last - first - 1) // _MOST_PARTS).bit_length()
        used: dict[_Node, Sums] = {}
        parts = []
        for block in range(first >> level, ((last - 1) >> level) + 1):
            nodes = _cover(max(first, block << level), min(last, (block + 1) << level))
            parts.append(reduce(add, (self._sum(*node, start, stop, used) for node in nodes)))
        self._kept = used
        least = 0.6 * max(part.rows for part in parts)
        while len(parts) > 1 and parts[0].rows < least:
            parts[:2] = [parts[0] + parts[1]]
        while len(parts) > 1 and parts[-1].rows < least:
            parts[-2:] = [parts[-2] + parts[-1]]
        return parts

    def _sum(
        self, level: int, index: int, start: int, stop: int, used: dict[_Node, Sums] | None
    ) -> Sums:
        """Return a node's sums, and enter them in `used` if the next update may need them."""
        first, last = index << level, (index + 1) << level
        if self._repeats:
            low, high = start + first * self.tuning.repeat, start + last * self.tuning.repeat
            moving = False
        else:
            low = max(start, (first - 1) * self.tuning.hop - self._margin)
            high = min(stop, last * self.tuning.hop + self._margin)
            moving = low == start or high == stop
        node = (level, index, low, high)
        if level and moving:
            # An end of the window may move, and then only its own branch is worked out again.
            return self._halves(level, index, start, stop, used)
        if node in self._kept:
            sums = self._kept[node]
        elif level:
            sums = self._halves(level, index, start, stop, None)
        else:
            sums = self._repeat(low, high) if self._repeats else self._segment(index, low, high)
        if used is not None:
            used[node] = sums
        return sums

    def _halves(
        self, level: int, index: int, start: int, stop: int, used: dict[_Node, Sums] | None
    ) -> Sums:
        early, late = (self._sum(level - 1, 2 * index + n, start, stop, used) for n in (0, 1))
        return early + late

    def _segment(self, index: int, low: int, high: int) -> Sums:
        """Return the sums of the segment that is made of tiles `index` − 1 and `index`.

        Only the first tile's extremes and waves are counted, so that none counts twice.
        """
        hop, margin = self.tuning.hop, self.tiler.margin
        first = (index - 1) * hop
        (own, own_above), (after, above) = (
            self._tile(n, max(low, n - margin), min(high, n + hop + margin))
            for n in (first, first + hop)
        )
        series = np.hstack([own.series, after.series])
        segment = replace(own, series=series, powers=np.hstack([own.powers, after.powers]))
        rows = first + np.arange(2 * hop) + 0.5
        inside = np.minimum(rows - low, high - rows)
        tapers = [self._taper] * 3
        if inside.min() < self._fades.max():
            tapers = self._taper * np.sin(np.pi / 2 * (inside / self._fades).clip(0, 1)) ** 2
        bounds = np.dstack([own.bounds, after.bounds])
        waves = find_waves(series, bounds, np.hstack([own_above, above]), hop)
        return self.transformer.sums(segment, Tapers(*tapers), waves)

    def _repeat(self, start: int, stop: int) -> Sums:
        hop = self.tuning.hop
        edges = np.linspace(start, stop, max(1, (stop - start) // hop) + 1).round().astype(int)
        tiles = [self.tiler.cut(a, b, start, stop) for a, b in pairwise(edges.tolist())]
        whole = Tile(
            np.hstack([tile.series for tile in tiles]),
            np.hstack([tile.powers for tile in tiles]),
            np.sum([tile.moments for tile in tiles], axis=0),
            np.dstack([tile.bounds for tile in tiles]),
        )
        # The repeat is periodic, so its beginning completes the wave that is cut off at its end.
        looped = [tile.series for tile in (*tiles, tiles[0])]
        bounds = np.dstack([whole.bounds, tiles[0].bounds])
        above = np.hstack([*map(above_mean, looped)])
        waves = find_waves(np.hstack(looped), bounds, above, stop - start)
        flat = np.ones(stop - start)
        return self.transformer.sums(whole, Tapers(flat, flat, flat), waves)

    def _padded_tile(self, first: int, low: int, high: int) -> tuple[Tile, Flags]:
        """Return one hop of rows, NaN outside `low` to `high`, and where they exceed their mean."""
        hop = self.tuning.hop
        start, stop = max(first, low), min(first + hop, high)
        tile = self.tiler.cut(start, stop, low, high) if start < stop else self.tiler.blank()
        if stop - start < hop:
            offset = min(start - first, hop - tile.series.shape[1])
            series, powers, bounds = (
                _placed(rows, offset, hop) for rows in (tile.series, tile.powers, tile.bounds)
            )
            tile = replace(tile, series=series, powers=powers, bounds=bounds)
        return tile, above_mean(tile.series)


def _placed(rows: Floats, offset: int, length: int) -> Floats:
    placed = np.full((*rows.shape[:-1], length), np.nan)
    placed[..., offset : offset + rows.shape[-1]] = rows
    return placed


def _cover(first: int, last: int) -> list[tuple[int, int]]:
    """Return (level, index) of the fewest nodes that make up segments `first` to `last`."""
    nodes = []
    while first < last:
        level = (last - first).bit_length() - 1
        while first % (1 << level):
            level -= 1
        nodes.append((level, first >> level))
        first += 1 << level
    return nodes
