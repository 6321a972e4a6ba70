"""A record's bad samples, found once, tile by tile, and the view of it that is without them."""

import sys
from collections.abc import Collection
from functools import lru_cache, partial, reduce
from typing import NamedTuple

import numpy as np

from processing.arrays import Decimated, Flags, Floats, Samples, spans_of
from processing.quality.bad_samples.bridges import Mended, mend
from processing.quality.bad_samples.suspects import LEAST_JUMP, Nature
from processing.results.run import BadSamples
from processing.signals.aligned import Readings, decimate, group_extremes
from processing.signals.setup import Setup

_TILE_S, _LEAST_TILE_ROWS = 4.0, 128  # a tile is judged with half a tile on each side
_LEAST_ROWS = 32
_UNTOLD = ("other", "voltage", "current", "velocity")  # kinds that do not say if they can leap
_OFTEN, _FAULTY = 5, 0.005  # bad runs, and their share of the samples
_NEGLIGIBLE = 0.05  # of a channel's range in the record; if all its glitches are less, they stay
_SHARP = 18.0  # times the small bends


class _Patch(NamedTuple):
    """One channel's mended rows in one tile."""

    rows: Floats  # the mean, the lowest and the highest, by row
    spans: Floats  # the start and stop of each bad run, in raw samples of the record
    # The bad samples, those that were not bridged, and the sums of squares of the bridges' doubt
    # and of the signal.
    totals: Floats
    worst: float  # the farthest that a bad sample lies from the curve


class Screen:
    """A finder of bad samples. What it finds depends only on the samples up to a given row."""

    def __init__(self, readings: Readings, setup: Setup, faulty: Collection[str] = ()) -> None:
        """`faulty` names the channels whose every leap is to be taken for a dropout."""
        self.readings, self._setup = readings, setup
        self.factor = setup.decimation
        rate_hz = setup.rate_hz / self.factor
        self.length = max(_LEAST_TILE_ROWS, round(_TILE_S * rate_hz))
        self._margin = self.length // 2
        self._natures = [_nature(setup, n, faulty) for n in range(len(setup.rig.inputs))]
        kept = setup.unscreened
        self._judged = np.array([name not in kept for name in setup.rig.input_names])
        self._patches: dict[int, dict[int, _Patch]] = {}  # by tile and column
        self._bounds: list[Floats] = []  # by tile: each column's lowest and highest so far
        self._look = lru_cache(maxsize=4)(self._may_jump)
        self._last = lru_cache(maxsize=4)(self._patch)
        self._found = lru_cache(maxsize=2)(self._gather)
        self._stricter = lru_cache(maxsize=1)(partial(Screen, readings, setup))
        self.mended = lru_cache(maxsize=2)(self._mend)

    def stricter(self, count: int, final: bool) -> "Screen":
        """Return the screen to use, once these rows are known.

        A channel without a unit that often drops out among the waves does so in still water too,
        where a dropout alone cannot be told from a slam or a trigger.
        """
        names = self._setup.rig.input_names
        faulty = tuple(
            name
            for name, bad in self.found(count, final).items()
            if self._natures[names.index(name)].leaps == "unknown"
            and len(bad.spans_s) >= _OFTEN
            and bad.share > _FAULTY
        )
        return self._stricter(faulty) if faulty else self

    @property
    def judged_rows(self) -> int:
        """How many rows have been judged for good so far."""
        return len(self._bounds) * self.length

    def settled(self, count: int, final: bool) -> int:
        """Return how many of `count` rows can be judged for good."""
        return count if final else self._whole(count) * self.length

    def found(self, count: int, final: bool) -> dict[str, BadSamples]:
        """Return the bad samples of each channel that has any, in the settled rows."""
        for tile in range(len(self._bounds), self._whole(count)):
            if patches := self._patch(tile, None):
                self._patches[tile] = patches
            self._bounds.append(_widest([*self._bounds[-1:], self._look(tile, None)[1]]))
        return self._found(self._whole(count), count if final else None)

    def patches(self, tile: int, end: int | None) -> dict[int, _Patch]:
        """Return a tile's patches by column. `end` is the record's length, if it is over."""
        return self._patches.get(tile, {}) if self.key(tile, end) is None else self._last(tile, end)

    def key(self, tile: int, end: int | None) -> int | None:
        """Return `end` if the tile is near enough to it to depend on it."""
        return None if end is None or tile < self._whole(end) else end

    def _whole(self, count: int) -> int:
        return max(0, count - self._margin) // self.length

    def _gather(self, whole: int, end: int | None) -> dict[str, BadSamples]:
        last = range(whole, -(-end // self.length)) if end else ()
        tiles = [*(tile for tile in self._patches if tile < whole), *last]
        by_column: dict[int, list[_Patch]] = {}
        for tile in tiles:
            for column, patch in self.patches(tile, end).items():
                by_column.setdefault(column, []).append(patch)
        found, samples = {}, (end or whole * self.length) * self.factor
        bounds = [*self._bounds[:whole][-1:], *(self._look(tile, end)[1] for tile in last)]
        for column, patches in sorted(by_column.items()):
            low, high = _widest(bounds)[:, column]
            if max(patch.worst for patch in patches) < _NEGLIGIBLE * (high - low):
                continue
            count, lost, doubt, signal = np.sum([patch.totals for patch in patches], axis=0)
            found[self._setup.rig.input_names[column]] = BadSamples(
                count=int(count),
                share=float(count / samples),
                unbridged=int(lost),
                relative_u=float(np.sqrt(doubt / signal)) if signal else 0.0,
                spans_s=np.concatenate([patch.spans for patch in patches]) / self._setup.rate_hz,
            )
        return found

    def _patch(self, tile: int, end: int | None) -> dict[int, _Patch]:
        patches = {}
        for column, (raw, bad, squares, worst) in self._mend(tile, end).items():
            group = raw[:, None]
            rows = np.hstack([decimate(group, self.factor), *group_extremes(group, self.factor)])
            spans = spans_of(bad).astype(float) + tile * self.length * self.factor
            totals = np.array([bad.sum(), np.isnan(raw[bad]).sum(), *squares])
            patches[column] = _Patch(
                rows if self.factor > 1 else group.copy(), spans, totals, worst
            )
        return patches

    def _mend(self, tile: int, end: int | None) -> dict[int, Mended]:
        """Return the mended raw samples of each column of this tile that has bad ones."""
        start, limit = tile * self.length, end or (tile + 2) * self.length
        stop = min(limit, start + self.length)
        first, last = max(0, start - self._margin), min(limit, stop + self._margin)
        if last - first < _LEAST_ROWS:
            return {}
        columns = np.flatnonzero(self._look(tile, end)[0])
        if not len(columns):
            return {}
        raw = self.readings.full_rate(first, last)
        inner = slice((start - first) * self.factor, (stop - first) * self.factor)
        mended = {int(n): mend(raw[:, n], inner, self._natures[n]) for n in columns}
        return {column: each for column, each in mended.items() if each}

    def _may_jump(self, tile: int, end: int | None) -> tuple[Flags, Floats]:
        """Return which columns may have a jump, and the lowest and highest of each, roughly.

        Nearly all clean columns are cleared here, cheaply.
        """
        start = max(0, tile * self.length - self._margin // 8)
        stop = min(end or sys.maxsize, (tile + 1) * self.length + self._margin // 8)
        lows, highs = self.readings.extremes(start, stop)
        # Whole rows are subtracted quickest, and whole channels are searched quickest.
        series, steps = highs.T, (highs[1:] - highs[:-1]).T.copy()
        leaps = np.abs(steps).max(axis=1, initial=0)
        spread = np.fmax.reduce(highs - lows) if self.factor > 1 else np.zeros(len(leaps))
        few = series[:, ::4].copy()
        bounds = np.array([np.fmin.reduce(few, axis=1), np.fmax.reduce(few, axis=1)])
        gappy = np.isnan(leaps)
        doubtful = self._judged & (
            gappy | (np.fmax(leaps, spread) > LEAST_JUMP * (bounds[1] - bounds[0]))
        )
        if stop - start > 3 and doubtful.any():
            # Noise and quick waves have large steps too, but theirs are everywhere.
            bends = np.abs(np.diff(steps[doubtful]))
            sharp = bends.max(axis=1) > _SHARP * _small(bends)
            raw = series[doubtful]
            if self.factor > 1:
                piece = self.readings.full_rate(start, min(stop, start + 1 + 256 // self.factor))
                raw = piece.T[doubtful]
                sharp |= spread[doubtful] > 2 * _SHARP * _small(np.abs(np.diff(raw)))
            doubtful[doubtful] = sharp | (gappy[doubtful] & np.isfinite(raw).any(axis=1))
        return doubtful, bounds


class Screened:
    """A record in which the bad samples of these columns are bridged, or NaN.

    `end` is its length, if it is over.
    """

    def __init__(self, screen: Screen, columns: Collection[int], end: int | None) -> None:
        self._screen, self._columns, self._end = screen, columns, end

    @property
    def count(self) -> int:
        return self._end or self._screen.judged_rows

    def read(self, start: int, stop: int) -> Floats:
        return self._patched(self._screen.readings.read(start, stop), start, 0)

    def extremes(self, start: int, stop: int) -> tuple[Floats, Floats]:
        if self._screen.factor == 1:
            return (rows := self.read(start, stop)), rows
        lows, highs = self._screen.readings.extremes(start, stop)
        return self._patched(lows, start, 1), self._patched(highs, start, 2)

    def full_rate(self, start: int, stop: int) -> Floats:
        screen = self._screen
        raw = screen.readings.full_rate(start, stop).copy()
        for tile in self._tiles(start, stop):
            if screen.patches(tile, self._end):
                for column, mended in screen.mended(tile, screen.key(tile, self._end)).items():
                    if column in self._columns:
                        place = (tile * screen.length - start) * screen.factor
                        _lay(raw[:, column], mended.raw, place)
        return raw

    def _tiles(self, start: int, stop: int) -> range:
        return range(start // self._screen.length, -(-stop // self._screen.length))

    def _patched(self, rows: Floats, start: int, part: int) -> Floats:
        rows = rows.copy()
        for tile in self._tiles(start, start + len(rows)):
            for column, patch in self._screen.patches(tile, self._end).items():
                if column in self._columns:
                    _lay(rows[:, column], patch.rows[:, part], tile * self._screen.length - start)
        return rows


def without_bad_samples(record: Samples, setup: Setup) -> tuple[Decimated, dict[str, BadSamples]]:
    """Return a finished record as the analysis reads it, and its bad samples by channel."""
    readings, count = Readings(record, setup.decimation, setup.scaling.live_spans), record.count
    screen = Screen(readings, setup).stricter(count, True)
    found = screen.found(count, True)
    columns = [setup.rig.index(name) for name in found]
    return Screened(screen, columns, count) if found else readings, found


def _lay(onto: Floats, values: Floats, place: int) -> None:
    """Copy `values` to where they overlap `onto`, if they start at its row `place`."""
    first, stop = max(0, place), min(len(onto), place + len(values))
    if stop > first:
        onto[first:stop] = values[first - place : stop - place]


def _nature(setup: Setup, column: int, faulty: Collection[str]) -> Nature:
    channel = setup.rig.inputs[column]
    traits, gain = channel.traits, float(setup.scaling.matrix[column, column])
    steady = traits.probe or traits.motion or channel.name in faulty
    return Nature(
        leaps="never" if steady else "unknown" if channel.kind in _UNTOLD else "may",
        rate_hz=setup.rate_hz / setup.decimation,
        factor=setup.decimation,
        gain=gain,
        is_water=traits.probe and setup.scaling.scaled[column],
        expects_slams="event" in (setup.rig.analysis.kind, setup.target and setup.target.kind),
    )


def _widest(bounds: list[Floats]) -> Floats:
    lows, highs = zip(*bounds, strict=True)
    return np.array([reduce(np.fmin, lows), reduce(np.fmax, highs)])


def _small(sizes: Floats) -> Floats:
    """Return the size that a fifth of each row's are below: for noise, a quarter of its σ."""
    return np.nan_to_num(np.sort(sizes, axis=1)[:, sizes.shape[1] // 5])
