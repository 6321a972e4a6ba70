import numpy as np
import pytest

from processing.analysis.profile import Profiler, stretches
from processing.arrays import ArraySamples
from processing.signals.aligned import Readings
from processing.signals.full_rate import FullRate
from tests.processing.records import channel, setup_for


class Counted(ArraySamples):
    rows = 0

    def read(self, start, stop):
        self.rows += stop - start
        return super().read(start, stop)


def profiler_of(samples):
    return Profiler(FullRate(Readings(samples, 1), setup_for(channel("wp"), 100.0)))


@pytest.mark.parametrize(("start", "stop"), [(0, 1), (3, 700), (1234, 99_001)])
def test_a_profile_agrees_with_numpy(start, stop):
    values = 1e6 + np.random.default_rng(1).normal(size=100_000)
    values[5:60:2] = values[5000:9000] = np.nan
    profiler, own = profiler_of(ArraySamples(values[:, None])), values[start:stop]
    profile = profiler(start, stop).of(0)
    whole = profile.split(1)
    assert len(profile) <= 513
    assert whole.means[0] == pytest.approx(np.nanmean(own), abs=1e-8)
    assert whole.deviations[0] == pytest.approx(np.nanstd(own), rel=1e-8)
    assert profiler.peak(profile, 0, -1) == (start + np.nanargmin(own), np.nanmin(own))


def test_an_update_late_in_a_long_run_reads_only_the_latest_rows():
    samples = Counted(np.random.default_rng(1).normal(size=(400_000, 1)))
    profiler = profiler_of(samples)
    profiler(0, 390_000)
    samples.rows = 0
    for stop in range(390_100, 400_001, 100):
        watched = profiler(0, stop)
    assert samples.rows < 100 * 2500
    np.testing.assert_array_equal(watched.arrays, profiler_of(samples)(0, 400_000).arrays)


def test_stretches_bridge_short_gaps():
    flags = np.array([1, 1, 0, 1, 0, 0, 1], bool)
    assert stretches(flags) == [(0, 2), (3, 4), (6, 7)]
    assert stretches(flags, 1) == [(0, 4), (6, 7)]
    assert stretches(flags & False) == []
