import numpy as np
import pytest

from processing.analysis.regular import curves
from processing.analysis.regular.cycles import CycleCutter
from tests.processing.records import analyser_for, clock


@pytest.fixture(autouse=True)
def little_memory(monkeypatch):
    monkeypatch.setattr(curves, "_HELD_BYTES", 0)


def test_the_average_is_numpys_though_most_shapes_were_dropped():
    shapes = np.random.default_rng(1).normal(5, 1, (1500, 4, 2)).astype(np.float32)
    shapes[200:420, :, 1] = np.nan
    measured = []
    held = curves.Curves(lambda first, stop: measured.append(stop - first) or shapes[first:stop])
    for first in range(0, 1500, 100):
        held.store(first, np.zeros((130, 4, 2), np.float32))  # as a record's provisional end
        held.store(first, shapes[first : first + 100])
    numbers = np.delete(np.arange(17, 1490), 600)
    mean, spread = held.average(numbers)
    assert mean == pytest.approx(np.nanmean(shapes[numbers].astype(float), axis=0), rel=1e-12)
    assert spread == pytest.approx(np.nanstd(shapes[numbers].astype(float), 0, ddof=1), rel=1e-12)
    assert measured == [128, 128]  # only the blocks that the window or the rejection cuts
    assert np.array_equal(held.shapes(numbers[::90]), shapes[numbers[::90]], equal_nan=True)


def test_a_cycle_that_is_measured_again_has_the_shape_that_it_had():
    times_s = clock(800, 40)
    signals = analyser_for([(1 + times_s / 800) * np.sin(2 * np.pi * times_s)], rate_hz=40).signals
    cutter = CycleCutter(signals, 0, 1.0)
    early = cutter.until(4000, final=False)[:60].overlay(60)
    again = cutter.until(len(times_s), final=True)[:60].overlay(60)
    assert again == pytest.approx(early, abs=1e-6)
