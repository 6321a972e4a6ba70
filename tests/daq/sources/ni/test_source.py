import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from daq.sources.source import Stimulus
from tests.daq.sources.ni.rigs import basin, joined, rig_of, take, warnings_of
from tests.daq.sources.ni.standin import StandIn, pattern, pattern_index


def test_the_preset_records_from_a_card_once_its_backend_is_changed(driver, opened):
    source, info = opened(basin())
    blocks = take(source, 60)
    samples = joined(blocks)
    assert_array_equal(samples, pattern(0, len(samples), 17))
    assert pattern_index(samples[41]) == 41
    assert (info.description, info.rate_hz, info.simulated) == ("PCI-6254 (Dev1)", 200, False)
    assert info.ranges == ((-10, 10),) * 17
    assert info.delays_s == pytest.approx(-11e-6 * np.arange(17))
    assert info.details["Dev1 calibrated"] == "2024-03-14"
    assert info.details["driver"] == "NI-DAQmx 24.5.0"
    assert not warnings_of(blocks)


def test_the_whole_card_at_its_highest_rate(driver, opened):
    source, info = opened(rig_of(*(f"Dev1/ai{n}" for n in range(32)), rate_hz=31250))
    samples = joined(take(source, 10_000))
    assert_array_equal(samples, pattern(0, len(samples), 32))
    assert info.delays_s[1] == pytest.approx(-1e-6)


def test_rate_and_range_are_those_that_the_card_chose(driver, opened):
    source, info = opened(rig_of({"input": "dev2/AI5", "range_v": 3, "name": "Höhe"}, rate_hz=300))
    assert info.rate_hz == pytest.approx(20e6 / 66666, rel=1e-12)
    assert info.ranges == ((-5, 5),)
    assert "Dev2 calibrated" not in info.details
    assert_array_equal(joined(take(source, 30))[:30], pattern(0, 30, ["Dev2/ai5"], 5))


def test_a_short_read_keeps_its_channels_apart(driver, opened):
    driver.set(stall_at=7)
    source, _ = opened(basin(), stall_s=60)
    blocks = take(source, 7)
    driver.clear()
    assert_array_equal(joined(take(source, 50, blocks))[:50], pattern(0, 50, 17))


def test_the_buffer_holds_thirty_seconds_and_its_level_is_reported(driver, opened):
    driver.set(speed=1e6, stall_at=30 * 200)
    source, _ = opened(basin())
    blocks = take(source, 6000)
    assert_array_equal(joined(blocks), pattern(0, 6000, 17))
    assert max(block.backlog for block in blocks) > 0.8
    assert blocks[-1].backlog == 0


def test_a_drivers_warning_is_shown_once_in_each_run(driver, opened):
    driver.set(warning=200005, speed=5)
    source, _ = opened(basin())
    (text,) = warnings_of(take(source, 300))
    assert "200005" in text
    source.begin_run(Stimulus(basin(), None, 0))
    assert source.read().warnings == (text,)


def test_a_device_simulated_by_the_driver_is_marked(driver, opened):
    driver.set(simulated=1)
    assert opened(basin())[1].simulated


@pytest.mark.parametrize(
    ("attribute", "warned"),
    [
        (0x1344, "real rate"),
        (0x17DD, "real ranges"),
        (0x1848, "convert rate"),
        *((quiet, None) for quiet in (0x193B, 0x0631, 0x231E, 0x2342, 0x2990, 0x298D, 0x298F)),
        *((quiet, None) for quiet in (0x186C, 0x1826, 0x1223)),
    ],
)
def test_properties_fail_one_by_one(driver, opened, attribute, warned):
    driver.set(lacks=attribute, speed=5)
    source, info = opened(basin())
    blocks = take(source, 20)
    assert_array_equal(joined(blocks)[:20], pattern(0, 20, 17))
    assert [warned in text for text in warnings_of(blocks)] == [True] * bool(warned)
    assert (info.rate_hz, info.ranges[0]) == (200, (-10, 10))


def test_eleven_functions_are_enough(tmp_path, monkeypatch, opened):
    StandIn(tmp_path, bare=True).activate(monkeypatch).set(lacks=-1)
    source, info = opened(basin())
    blocks = take(source, 40)
    assert_array_equal(joined(blocks)[:40], pattern(0, 40, 17))
    assert info.description == "Dev1"
    assert len(warnings_of(blocks)) == 3


def test_another_process_finds_the_driver_and_imports_it_late(tmp_path):
    script = """
import sys
from daq.sources.ni import NiSource
from tests.daq.sources.ni.rigs import basin, take
source = NiSource(basin())
assert "nidaqmx" not in sys.modules
source.open()
print(take(source, 1)[-1].samples[0, 16])
source.close()
"""
    output = subprocess.check_output(
        [sys.executable, "-W", "error::ResourceWarning", "-c", script],
        env=StandIn(tmp_path).environment(),
        cwd=Path(__file__).parents[4],
    )
    assert float(output) == pattern(0, 1, 17)[0, 16]
