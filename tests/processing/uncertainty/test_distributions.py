import numpy as np
import pytest

from processing.uncertainty.distributions import summarise


@pytest.mark.parametrize("count", [100, 10_000, 300_000])
def test_the_interval_is_that_of_numpys_quantiles(count):
    values = np.random.default_rng(count).lognormal(size=count)
    assert summarise(values).interval95 == pytest.approx(np.quantile(values, [0.025, 0.975]))
    assert summarise(np.ones(count)).interval95 == (1, 1)
