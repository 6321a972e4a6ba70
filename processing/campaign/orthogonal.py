"""Orthogonal arrays of strength two: any two columns hold each pair of levels equally often."""

import math
from collections.abc import Iterator, Sequence
from itertools import count, product

Array = list[tuple[int, ...]]  # rows of levels, counted from 0
_Vector = tuple[int, ...]


def orthogonal_array(levels: Sequence[int]) -> Array:
    """Return a small orthogonal array with a column for each of these numbers of levels.

    It is the L4, L8, L9, L12, L16, L18, L25 or L27 where that fits. Levels with no common factor
    can only be crossed, so the array may be the full factorial.
    """
    return min([_by_primes(levels), *_irregular_arrays(levels)], key=len)


def _by_primes(levels: Sequence[int]) -> Array:
    """Build an array for each prime factor of the levels (6 is 2 × 3), and cross those arrays."""
    rows: Array = [(0,) * len(levels)]
    left = list(levels)
    for prime in range(2, max(levels, default=1) + 1):
        powers = [next(n for n in count() if size % prime ** (n + 1)) for size in left]
        if any(powers):
            sizes = [prime**power for power in powers]
            left = [whole // size for whole, size in zip(left, sizes, strict=True)]
            rows = [
                tuple(a * size + b for a, b, size in zip(row, part, sizes, strict=True))
                for row, part in product(rows, _linear(prime, powers))
            ]
    return rows


def _linear(prime: int, powers: Sequence[int]) -> Array:
    """Build an array whose rows are all the vectors modulo a prime.

    A column of primeⁿ levels is n linear forms of those vectors. Two columns are orthogonal where
    the spaces that their forms span meet only in zero.
    """
    size = sum(sorted(powers)[-2:])
    while (bases := _disjoint_bases(prime, powers, size)) is None:
        size += 1
    return [
        tuple(
            sum(prime**n * (_dot(form, vector) % prime) for n, form in enumerate(basis))
            for basis in bases
        )
        for vector in product(range(prime), repeat=size)
    ]


def _dot(form: _Vector, vector: _Vector) -> int:
    return sum(map(math.prod, zip(form, vector, strict=True)))


def _disjoint_bases(prime: int, powers: Sequence[int], size: int) -> list[list[_Vector]] | None:
    # Unit vectors first; then the fullest, which are confounded with the highest interactions.
    zero, *forms = product(range(prime), repeat=size)
    forms.sort(key=lambda form: (form.count(0) != size - 1, form.count(0), sum(form), form[::-1]))
    taken: set[_Vector] = set()
    bases: list[list[_Vector]] = [[] for _ in powers]
    for column in sorted(range(len(powers)), key=lambda column: -powers[column]):
        span = {zero}
        for form in forms:
            if len(bases[column]) == powers[column]:
                break
            wider = {
                tuple((a + times * b) % prime for a, b in zip(vector, form, strict=True))
                for vector, times in product(span, range(prime))
            }
            if form not in span and not wider & taken:
                span = wider
                bases[column].append(form)
        if len(bases[column]) < powers[column]:
            return None
        taken |= span - {zero}
    return bases


def _irregular_arrays(levels: Sequence[int]) -> Iterator[Array]:
    """Yield the L12 and the L18, each only if it has enough columns for these levels."""
    squares = {n * n % 11 for n in range(11)}
    l12 = [[int((row + n) % 11 in squares) for n in range(11)] for row in range(11)] + [[0] * 11]
    # A difference matrix from the squares modulo 5, with 0, 1 and 2 added to each of its rows.
    ring = [0, 1, 2, 2, 1]
    differences = [[0] * 6] + [[0, *ring[-row:], *ring[:-row]] for row in range(5)]
    l18 = [
        [row // 3, *((entry + shift) % 3 for entry in differences[row]), row % 3]
        for row, shift in product(range(6), range(3))
    ]
    for rows, sizes in ((l12, [2] * 11), (l18, [2] + [3] * 7)):
        if all(size == 1 or levels.count(size) <= sizes.count(size) for size in levels):
            places = [
                sizes.index(size) + levels[:n].count(size) if size > 1 else None
                for n, size in enumerate(levels)
            ]
            yield [tuple(0 if place is None else row[place] for place in places) for row in rows]
