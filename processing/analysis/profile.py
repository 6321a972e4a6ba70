"""Any stretch of a record in a few hundred bins, at a cost that does not grow with its length."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from processing.arrays import Flags, Floats
from processing.signals.full_rate import FullRate

_MOST_BINS = 512
_TILE_BINS = 128
_LARGEST_READ_BIN = 8  # rows; a tile of larger bins is pooled from two tiles of half their size
_KEPT_TILES = 16  # of each size


@dataclass(frozen=True)
class Profile:
    """The statistics of successive bins of rows, by bin and then by channel, in SI units.

    A bin with no data has a count of zero, and NaN for its mean and its extremes.
    """

    edges: NDArray[np.intp]  # the first row of each bin, and then the end of the last
    rate_hz: float  # of the rows
    counts: Floats
    means: Floats
    squares: Floats  # the sum of the squared differences from the bin's mean
    lows: Floats  # the extremes are those of the full sample rate
    highs: Floats

    def __len__(self) -> int:
        return len(self.counts)

    def __getitem__(self, bins: slice) -> "Profile":
        start, stop, _ = bins.indices(len(self))
        return Profile(self.edges[start : stop + 1], self.rate_hz, *(a[bins] for a in self.arrays))

    @property
    def arrays(self) -> tuple[Floats, ...]:
        return self.counts, self.means, self.squares, self.lows, self.highs

    @property
    def edges_s(self) -> Floats:
        return self.edges / self.rate_hz

    @property
    def bin_s(self) -> float:
        """The length of a bin. The first and the last may be shorter."""
        return float(np.diff(self.edges[:3]).max() / self.rate_hz)

    @property
    def deviations(self) -> Floats:
        """The standard deviation within each bin."""
        return np.sqrt(self.squares / np.where(self.counts, self.counts, np.nan))

    def of(self, column: int) -> "Profile":
        """Return the profile of one channel, whose arrays have one dimension."""
        return Profile(self.edges, self.rate_hz, *(array[:, column] for array in self.arrays))

    def pooled(self, firsts: NDArray[np.intp]) -> "Profile":
        """Return larger bins, each of which starts at one of these bins."""
        counts, own = np.add.reduceat(self.counts, firsts), np.where(self.counts, self.means, 0.0)
        means = np.add.reduceat(own * self.counts, firsts) / counts.clip(1)
        apart = own - means.repeat(np.diff(firsts, append=len(self)), axis=0)
        return Profile(
            np.append(self.edges[firsts], self.edges[-1]),
            self.rate_hz,
            counts,
            np.where(counts, means, np.nan),
            np.add.reduceat(self.squares + self.counts * apart**2, firsts),
            np.fmin.reduceat(self.lows, firsts),
            np.fmax.reduceat(self.highs, firsts),
        )

    def split(self, parts: int) -> "Profile":
        """Return this many bins of similar length, or fewer if there are not so many."""
        return self.pooled(np.unique(np.arange(parts) * len(self) // parts))


class Profiler:
    """A maker of profiles. It keeps the latest tiles of bins of each size, and no more.

    Bins lie on a grid from the run's start and are always pooled in pairs, so a profile is the same
    to the last bit however the run was watched.
    """

    def __init__(self, full_rate: FullRate) -> None:
        self._full_rate = full_rate
        self._peaks = lru_cache(maxsize=4 * len(full_rate.setup.rig.channels))(self._peak)
        self._tiles: dict[int, Callable[[int, int, int], Profile]] = defaultdict(
            lambda: lru_cache(maxsize=_KEPT_TILES)(self._tile)
        )

    def __call__(self, start: int, stop: int) -> Profile:
        """Return the profile of the decimated rows `start` to `stop`, which must not be empty."""
        return self._bins(1 << ((stop - start - 1) // _MOST_BINS).bit_length(), start, stop)

    def peak(self, profile: Profile, column: int, sign: int) -> tuple[int, float]:
        """Return the number and value of a channel's highest raw sample; with `sign` −1, lowest."""
        while True:
            place = int(np.nanargmax(profile.highs if sign > 0 else -profile.lows))
            start, stop = profile.edges[place : place + 2].tolist()
            if stop - start <= _MOST_BINS:
                return self._peaks(start, stop, column, sign)
            profile = self(start, stop).of(column)

    def _peak(self, start: int, stop: int, column: int, sign: int) -> tuple[int, float]:
        values = self._full_rate.read(start, stop)[:, column]
        place = int(np.nanargmax(sign * values))
        return start * self._full_rate.setup.decimation + place, float(values[place])

    def _bins(self, size: int, start: int, stop: int) -> Profile:
        length = size * _TILE_BINS
        tiles = [
            self._tiles[size](size, max(start, first), min(stop, first + length))
            for first in range(start - start % length, stop, length)
        ]
        edges = np.concatenate([*(tile.edges[:-1] for tile in tiles), [stop]])
        arrays = map(np.concatenate, zip(*(tile.arrays for tile in tiles), strict=True))
        return Profile(edges, self._full_rate.rate_hz, *arrays)

    def _tile(self, size: int, start: int, stop: int) -> Profile:
        if size > _LARGEST_READ_BIN:
            finer = self._bins(size // 2, start, stop)
        else:
            means, extremes = (
                self._full_rate.means(start, stop),
                self._full_rate.extremes(start, stop),
            )
            counts, rows = 1.0 * np.isfinite(means), np.arange(start, stop + 1)
            finer = Profile(rows, self._full_rate.rate_hz, counts, means, 0 * counts, *extremes)
        return finer.pooled(np.flatnonzero(np.diff(finer.edges[:-1] // size, prepend=-1)))


def bridged(values: Floats) -> Floats:
    """Return a series with straight lines across its gaps; zeros if it is all one gap."""
    known = np.isfinite(values)
    if known.all() or not known.any():
        return np.where(known, values, 0.0)
    return np.asarray(np.interp(np.arange(len(values)), np.flatnonzero(known), values[known]))


def stretches(flags: Flags, gap: int = 0) -> list[tuple[int, int]]:
    """Return the start and stop of each stretch of flags. Up to `gap` others do not end one."""
    places = np.flatnonzero(flags)
    last = np.flatnonzero(np.diff(places, append=len(flags) + gap + 1) > gap + 1)
    firsts = places[np.append(0, last[:-1] + 1)] if len(places) else places
    return list(zip(firsts.tolist(), (places[last] + 1).tolist(), strict=True))
