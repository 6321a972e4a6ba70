from contextlib import closing

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from daq.runs.history import Spool

RAW = np.random.default_rng(1).normal(size=(203, 3))


@given(
    st.lists(st.integers(0, 203), max_size=8), st.sampled_from([1, 5]), st.sampled_from([None, 17])
)
def test_a_spool_holds_the_same_whatever_the_blocks(cuts, decimation, keep):
    with closing(Spool(3, decimation, keep)) as spool:
        for block in np.split(RAW, sorted(cuts)):
            spool.append(block)
        groups = RAW[: 203 // decimation * decimation].reshape(-1, decimation, 3)
        start = len(groups) - (keep or len(groups))
        assert spool.count == len(groups)
        assert spool.read(start, spool.count) == pytest.approx(groups[start:].mean(axis=1))
        lows, highs = spool.extremes(start, spool.count)
        assert (lows == groups[start:].min(axis=1)).all()
        assert (highs == groups[start:].max(axis=1)).all()
