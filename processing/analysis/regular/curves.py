"""The shape of each cycle, kept in little memory: a day's run has forty thousand cycles."""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from processing.arrays import Floats

Shapes = NDArray[np.float32]  # cycle, phase, column
Numbers = NDArray[np.intp]  # cycle numbers, in rising order

_BLOCK = 128  # cycles
_HELD_BYTES = 1 << 23
_HELD_SINGLES = 256


class _Moments(NamedTuple):
    counts: Floats  # 1, column: the number of cycles in which the column has data
    mean: Floats  # phase, column
    squares: Floats  # the sum of squares about the mean


def _moments(shapes: Shapes) -> _Moments:
    known = np.isfinite(shapes[:, :1])
    counts = known.sum(axis=0, dtype=float)
    mean = shapes.sum(axis=0, where=known, dtype=float) / counts.clip(1)
    return _Moments(counts, mean, np.square(shapes - mean).sum(axis=0, where=known))


class Curves:
    """A store of the moments of every block of cycles, and the shapes of recently used blocks.

    A shape that is wanted again is measured again, by `measure(first, stop)`.
    """

    def __init__(self, measure: Callable[[int, int], Shapes]) -> None:
        self._measure = measure
        self._count = 0
        self._blocks: dict[int, Shapes] = {}  # the one used longest ago is first
        self._moments: dict[int, _Moments] = {}
        self._singles: dict[int, Shapes] = {}

    def store(self, first: int, shapes: Shapes) -> None:
        """Store the shapes of cycles from number `first` on, and drop any stored from there on."""
        block, place = divmod(first, _BLOCK)
        if place:
            shapes = np.concatenate([self._block(block)[:place], shapes])
        if first < self._count:
            self._blocks = {b: held for b, held in self._blocks.items() if b < block}
            self._moments = {b: held for b, held in self._moments.items() if b < block}
            self._singles.clear()
        self._count = block * _BLOCK + len(shapes)
        for number, start in enumerate(range(0, len(shapes), _BLOCK), start=block):
            part = self._hold(number, shapes[start : start + _BLOCK].copy())
            if len(part) == _BLOCK:
                self._moments[number] = _moments(part)

    def average(self, numbers: Numbers) -> tuple[Floats, Floats]:
        """Return the mean and standard deviation at each phase, over the cycles that have data."""
        edges = [0, *(1 + np.flatnonzero(np.diff(numbers // _BLOCK))), len(numbers)]
        parts = [self._part(numbers[start:stop]) for start, stop in pairwise(edges)]
        counts = np.sum([part.counts for part in parts], axis=0)
        with np.errstate(invalid="ignore", divide="ignore"):
            mean = sum(part.counts * part.mean for part in parts) / counts
            squares = sum(part.squares + part.counts * (part.mean - mean) ** 2 for part in parts)
            return mean, np.sqrt(squares / (counts - 1))

    def shapes(self, numbers: Numbers) -> Shapes:
        """Return the shapes of a few cycles, which may lie far apart."""
        if len(self._singles) > _HELD_SINGLES:
            self._singles.clear()
        return np.stack([self._single(int(number)) for number in numbers])

    def _single(self, number: int) -> Shapes:
        block, place = divmod(number, _BLOCK)
        if block in self._blocks:
            return np.asarray(self._blocks[block][place])
        if number not in self._singles:
            self._singles[number] = self._measure(number, number + 1)[0]
        return self._singles[number]

    def _part(self, numbers: Numbers) -> _Moments:
        block = int(numbers[0]) // _BLOCK
        if len(numbers) == _BLOCK:
            return self._moments[block]
        return _moments(self._block(block)[numbers % _BLOCK])

    def _block(self, block: int) -> Shapes:
        shapes = self._blocks.get(block)
        if shapes is None:
            shapes = self._measure(block * _BLOCK, min(self._count, (block + 1) * _BLOCK))
        return self._hold(block, shapes)

    def _hold(self, block: int, shapes: Shapes) -> Shapes:
        self._blocks.pop(block, None)
        self._blocks[block] = shapes
        while len(self._blocks) > max(4, _HELD_BYTES // (_BLOCK * shapes[0].nbytes)):
            del self._blocks[next(iter(self._blocks))]
        return shapes
