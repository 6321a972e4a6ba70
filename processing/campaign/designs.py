"""Which combinations of levels are run, and in what order (EquiMar, chapter 3)."""

import math
import random
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Literal

from config.errors import InputError
from processing.campaign.orthogonal import Array, orthogonal_array

Design = Literal["factorial", "randomised", "blocked", "orthogonal", "random"]
MOST_CONDITIONS = 5000


@dataclass(frozen=True)
class Visit:
    """Some runs of one condition, one straight after the other."""

    condition: int
    runs: int
    block: int  # from 0


def combinations(design: Design, levels: Sequence[int], count: int | None, seed: int) -> Array:
    """Return a design's conditions, as rows of level indices.

    `levels` holds each factor's number of levels, and `count` is how many a random design draws.
    """
    total = math.prod(levels)
    if design == "random":
        if count is None or not 1 <= count <= min(total, MOST_CONDITIONS):
            most = min(total, MOST_CONDITIONS)
            raise InputError(f"A random design needs a count of conditions, from 1 to {most:,}.")
        draws, drawn = random.Random(seed), set[tuple[int, ...]]()
        while len(drawn) < count:
            drawn.add(tuple(draws.randrange(size) for size in levels))
        return sorted(drawn)
    # No orthogonal array is shorter than any two of its columns crossed.
    pairs = (a * b for n, a in enumerate(levels) for b in (1, *levels[:n]))
    if (math.lcm(*pairs) if design == "orthogonal" else total) > MOST_CONDITIONS:
        raise InputError(
            f"That is over {MOST_CONDITIONS:,} conditions. Take fewer levels, or a random design."
        )
    if design == "orthogonal":
        return sorted(orthogonal_array(levels))
    return list(product(*map(range, levels)))


def run_order(
    design: Design, blocks: Sequence[Hashable], repeats: int, sequential: int, seed: int
) -> list[Visit]:
    """Return the order of the runs. `blocks` holds each condition's block; blocks are shuffled.

    Each condition is run `sequential` times in a row, and its other repeats are kept apart. A
    blocked design with only one block makes a block of each round of repeats.
    """
    draws = random.Random(seed)
    rounds = [sequential] + [1] * (repeats - sequential)
    members: dict[Hashable, list[int]] = {}
    for condition, block in enumerate(blocks):
        members.setdefault(block, []).append(condition)
    groups = [(conditions, rounds) for conditions in members.values()]
    if design == "blocked" and len(groups) == 1:
        groups = [(groups[0][0], [runs]) for runs in rounds]
    elif design != "factorial":
        draws.shuffle(groups)
    order: list[Visit] = []
    for block, (conditions, sizes) in enumerate(groups):
        visits = [Visit(condition, runs, block) for runs in sizes for condition in conditions]
        if design != "factorial":
            visits = _shuffled(visits, order[-1].condition if order else None, draws)
        order += visits
    return order


def _shuffled(visits: list[Visit], last: int | None, draws: random.Random) -> list[Visit]:
    """Shuffle the visits so that, where possible, no condition follows itself."""
    left: dict[int, list[Visit]] = {}
    draws.shuffle(visits)
    for visit in visits:
        left.setdefault(visit.condition, []).append(visit)
    most = max(map(len, left.values()))
    order = []
    while visits:
        # A condition that holds over half of what is left must take every other place.
        crowded = len(visits) < 2 * most and [
            c for c, own in left.items() if 2 * len(own) > len(visits) and c != last
        ]
        fitting = (
            n
            for n, visit in enumerate(visits)
            if (visit.condition in crowded if crowded else visit.condition != last)
        )
        order.append(visits.pop(next(fitting, 0)))
        last = order[-1].condition
        left[last].pop()
    return order
