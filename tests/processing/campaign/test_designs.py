import math
from collections import Counter
from itertools import combinations as pairs
from itertools import pairwise, product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from config.errors import InputError
from processing.campaign.designs import combinations, run_order
from processing.campaign.orthogonal import orthogonal_array


def assert_orthogonal(rows, levels):
    for a, b in pairs(range(len(levels)), 2):
        counts = Counter((row[a], row[b]) for row in rows)
        assert set(counts) == set(product(range(levels[a]), range(levels[b])))
        assert len(set(counts.values())) == 1


@pytest.mark.parametrize(
    ("levels", "size"),
    [
        ([2] * 3, 4),
        ([2] * 7, 8),
        ([4] + [2] * 4, 8),
        ([3] * 4, 9),
        ([2] * 11, 12),
        ([2] * 15, 16),
        ([4] * 5, 16),
        ([2] + [3] * 7, 18),
        ([3, 3, 1, 2, 3, 3, 3], 18),
        ([5] * 6, 25),
        ([3] * 13, 27),
    ],
)
def test_the_standard_arrays_have_their_published_sizes(levels, size):
    rows = orthogonal_array(levels)
    assert len(rows) == size
    assert_orthogonal(rows, levels)


@given(st.lists(st.integers(1, 6), min_size=2, max_size=5))
def test_any_levels_give_an_orthogonal_array_with_no_row_twice(levels):
    rows = orthogonal_array(levels)
    assert len(set(rows)) == len(rows) <= math.prod(levels)
    assert_orthogonal(rows, levels)


def test_equimars_turbine_example_takes_54_tests():
    assert len(set(combinations("factorial", [3, 3, 6], None, 1))) == 54


def test_a_random_design_draws_distinct_combinations_evenly():
    drawn = combinations("random", [4] * 60, 400, 5)
    assert len(set(drawn)) == 400
    assert drawn == combinations("random", [4] * 60, 400, 5)
    assert drawn != combinations("random", [4] * 60, 400, 6)
    counts = Counter(level for row in drawn for level in row)
    assert list(counts.values()) == pytest.approx([6000] * 4, rel=0.05)


@pytest.mark.parametrize(
    ("design", "levels", "count"),
    [("random", [2, 2], 5), ("random", [2], None), ("factorial", [99, 99], None)],
)
def test_impossible_designs_are_refused(design, levels, count):
    with pytest.raises(InputError):
        combinations(design, levels, count, 1)


@given(
    st.sampled_from(["factorial", "randomised", "blocked"]),
    st.integers(2, 7),
    st.integers(1, 5),
    st.integers(1, 5),
    st.integers(0, 999),
)
def test_sequential_repeats_are_together_and_the_others_apart(design, size, repeats, row, seed):
    sequential = min(row, repeats)
    order = run_order(design, [()] * size, repeats, sequential, seed)
    for condition in range(size):
        runs = sorted(visit.runs for visit in order if visit.condition == condition)
        assert runs == [1] * (repeats - sequential) + [sequential]
    assert all(one.condition != other.condition for one, other in pairwise(order))


def test_the_seed_decides_the_order_and_favours_no_condition():
    orders = [run_order("randomised", [()] * 4, 2, 1, seed) for seed in range(800)]
    assert orders[7] == run_order("randomised", [()] * 4, 2, 1, 7) != orders[8]
    for place in (0, -1):
        counts = Counter(order[place].condition for order in orders)
        assert list(counts.values()) == pytest.approx([200] * 4, rel=0.2)


def test_a_held_factor_changes_only_between_blocks():
    blades = "ABC" * 6
    order = run_order("blocked", blades, 2, 1, 3)
    assert sum(blades[a.condition] != blades[b.condition] for a, b in pairwise(order)) == 2


def test_without_a_held_factor_each_block_has_every_condition_once():
    order = run_order("blocked", [()] * 5, 3, 1, 3)
    blocks = [[visit.condition for visit in order if visit.block == n] for n in range(3)]
    assert [sorted(block) for block in blocks] == [list(range(5))] * 3
    assert blocks[0] != blocks[1]
