"""A coarse copy of a record, at a low rate, in which to find the waves and their period."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from processing.arrays import Floats, Samples
from processing.signals.setup import Setup

_RATE_HZ = 22.0  # the least rate of the coarse copy, unless the record is slower
_TILE_STEPS = 32
_KEPT_TILES = 64
_UPDATE_STEPS = 4


class _Tile(NamedTuple):
    rows: Floats
    activity: Floats


class CoarseCopy:
    """A record in SI units, in which each row is the mean of `factor` decimated rows.

    A `step` of rows is about 1 s. The channels' delays are not corrected, so their phases must not
    be compared.
    """

    def __init__(self, decimated: Samples, setup: Setup) -> None:
        self._decimated = decimated
        self.setup = setup
        rate_hz = setup.rate_hz / setup.decimation
        self.factor = max(1, int(rate_hz / _RATE_HZ))
        self.rate_hz = rate_hz / self.factor
        self.step = max(4, round(self.rate_hz))
        self._length = _TILE_STEPS * self.step
        self._whole = lru_cache(maxsize=_KEPT_TILES)(self._make)
        self._latest = lru_cache(maxsize=4)(self._make)
        self._activity = np.empty((0, len(self.setup.rig.channels)))
        self._steps = 0

    def settled(self, count: int, final: bool) -> int:
        """Return `count`, rounded down to about 4 s in a live run so that cached work is reused."""
        return count if final else count - count % (_UPDATE_STEPS * self.step)

    def read(self, start: int, stop: int, count: int) -> Floats:
        """Return rows `start` to `stop` by channels. The copy has `count` rows so far."""
        firsts = range(start - start % self._length, stop, self._length)
        parts = [self._tile(n, count).rows[max(0, start - n) : stop - n] for n in firsts]
        return np.concatenate(parts) if parts else self._activity[:0]

    def activity(self, count: int, column: int) -> Floats:
        """Return a channel's variance within each whole step; NaN where data is missing."""
        whole = count // self._length * _TILE_STEPS
        while self._steps < whole:
            self._tile(self._steps * self.step, count)
        kept = self._activity[:whole, column]
        if whole * self.step == count:
            return kept
        return np.append(kept, self._tile(whole * self.step, count).activity[:, column])

    def _tile(self, first: int, count: int) -> _Tile:
        if first + self._length > count:
            return self._latest(first, count)
        tile = self._whole(first, first + self._length)
        if first == self._steps * self.step:
            if self._steps == len(self._activity):
                room = (2 * self._steps + _TILE_STEPS, self._activity.shape[1])
                self._activity = np.resize(self._activity, room)
            self._activity[self._steps : self._steps + _TILE_STEPS] = tile.activity
            self._steps += _TILE_STEPS
        return tile

    def _make(self, start: int, stop: int) -> _Tile:
        values = self._decimated.read(start * self.factor, stop * self.factor)
        channels = values.shape[1]
        means = np.full(self.factor, 1 / self.factor) @ values.reshape(-1, self.factor, channels)
        rows = self.setup.scaling(means)
        steps = rows[: len(rows) // self.step * self.step].reshape(-1, self.step, channels)
        swings = steps - steps[:, :1]
        mean = np.full(self.step, 1 / self.step)
        return _Tile(rows, (mean @ swings**2 - (mean @ swings) ** 2).clip(0))
