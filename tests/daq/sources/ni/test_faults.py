import pickle
import sys

import pytest
from numpy.testing import assert_array_equal

from config.errors import FaultError, InputError
from daq.sources.ni import NiSource
from tests.daq.sources.ni.rigs import basin, joined, rig_of, take
from tests.daq.sources.ni.standin import load_instead, pattern

LOST = (-200045, -201003, -88705, -88708, -88709, -88710, -50405)


@pytest.mark.parametrize(
    ("code", "advice"),
    [
        (-200279, "Close other programs"),
        (-200361, "USB port of its own"),
        *((code, "Check its cable") for code in LOST),
        (-200019, "Lower rate_hz"),
        (-50150, "told to fail. Reset the card"),
    ],
)
def test_samples_from_before_a_fault_come_first(driver, opened, code, advice):
    driver.set(fault=code, fault_at=47, speed=10)
    source, _ = opened(basin())
    assert_array_equal(joined(take(source, 47)), pattern(0, 47, 17))
    driver.clear()
    for _ in range(2):
        with pytest.raises(FaultError, match=f"Dev1.*{advice}.*{code}") as raised:
            source.read()
    assert str(pickle.loads(pickle.dumps(raised.value))) == str(raised.value)


@pytest.mark.parametrize(
    ("code", "kind", "advice"),
    [
        (-50103, FaultError, "Another program"),
        (-200022, FaultError, "Another program"),
        (-200284, FaultError, "No answer"),
        (-200077, InputError, "was refused"),
        (-200081, InputError, "Lower rate_hz"),
        (-200332, InputError, "Lower rate_hz"),
        (-201426, InputError, "one card or one chassis"),
    ],
)
def test_a_refusal_to_start(driver, code, kind, advice):
    driver.set(open_fault=code)
    with pytest.raises(kind, match=advice):
        NiSource(basin()).open()


def test_a_reader_that_falls_behind_gets_a_fault_and_no_gap(driver, opened):
    driver.set(speed=1e7)
    with pytest.raises(FaultError, match="overflowed"):
        take(opened(basin())[0], 10_000)


def test_the_watchdog_ends_a_silent_stall(driver, opened):
    driver.set(stall_at=25, speed=10)
    source, _ = opened(basin(), stall_s=0.2)
    blocks = []
    with pytest.raises(FaultError, match="Dev1 has stalled"):
        take(source, 26, blocks)
    assert_array_equal(joined(blocks), pattern(0, 25, 17))


def test_a_card_that_returns_opens_again(driver, opened):
    source, _ = opened(basin())
    driver.set(unplugged=1)
    with pytest.raises(FaultError, match="unplugged"):
        source.read()
    source.close()
    source.close()
    for _ in range(20):  # more than the stand-in has tasks, should any be left open
        with pytest.raises(FaultError, match="unplugged"):
            NiSource(basin()).open()
    driver.clear()
    assert_array_equal(joined(take(opened(basin())[0], 20))[:20], pattern(0, 20, 17))


def test_a_card_is_held_until_it_is_closed(driver, opened):
    source, _ = opened(basin())
    with pytest.raises(FaultError, match="Another program is using Dev1"):
        NiSource(basin()).open()
    assert driver.in_use()
    source.close()
    assert not driver.in_use()


@pytest.mark.parametrize(
    ("channel", "checked", "from_driver"),
    [
        ({"input": "Dev1/ai40"}, "Dev1/ai40 does not exist: the PCI-6254 has ai0 to ai31", -200170),
        ({"input": "Nope/ai0"}, r"no card Nope.*PCI-6254 \(Dev1\)", -200220),
        ({"input": "Dev1/ai1", "range_v": 12}, "up to ±10 V", -200077),
        ({"input": "Dev1/ai9", "terminal": "differential"}, "set terminal to rse or", -200077),
        ({}, "No input", "No input"),
        ({"input": "Gerät/ai0"}, "plain letters", "plain letters"),
        ({"input": "Dev1/ai1:3"}, "one input", "one input"),
    ],
)
def test_a_channel_that_does_not_fit_is_named(driver, channel, checked, from_driver):
    rig = rig_of("Dev1/ai0", {"name": "wp3", **channel})
    for expected in (checked, str(from_driver)):
        with pytest.raises(InputError, match=expected) as raised:
            NiSource(rig).open()
        assert "rig.toml, channel 'wp3'" in str(raised.value)
        driver.set(lacks=-1)


def test_a_differential_input_takes_its_partners_pin(driver, opened):
    differential = {"input": "Dev1/ai2", "terminal": "differential"}
    with pytest.raises(InputError, match="takes Dev1/ai10"):
        opened(rig_of(differential, "Dev1/ai10"))
    opened(rig_of(differential, "Dev1/ai11"))


def test_rate_times_channels_is_checked(driver):
    with pytest.raises(InputError, match="17 channels at up to 58,823 Hz"):
        NiSource(basin(rate_hz=60_000)).open()


def test_a_missing_driver(driver, monkeypatch):
    load_instead(None, monkeypatch)
    with pytest.raises(FaultError, match="driver is not installed"):
        NiSource(basin()).open()


def test_a_driver_that_does_not_load(driver, monkeypatch, tmp_path):
    load_instead(tmp_path / "gone.so", monkeypatch)
    # On Windows, nidaqmx does not tell a library that fails to load from one that is missing.
    words = "is not installed" if sys.platform == "win32" else "too old or damaged"
    with pytest.raises(FaultError, match=words):
        NiSource(basin()).open()


def test_a_package_that_does_not_import(monkeypatch):
    monkeypatch.setitem(sys.modules, "nidaqmx.stream_readers", None)
    with pytest.raises(FaultError, match=r"\.env"):
        NiSource(basin()).open()
