import json

import h5py
import numpy as np
import pytest

from app.workflows.campaign.creating import create_campaign
from config.rig import with_settings
from daq.sources.ni import discover
from daq.sources.ni.selftest import self_test
from tests.daq.sources.ni.rigs import basin, take
from tests.daq.sources.ni.standin import StandIn, load_instead


def outcomes(*names):
    cards = [card for card in discover().cards if card.name in names]
    return {(check.card, check.name): check.outcome for check in self_test(cards)}


def test_listing_leaves_a_card_in_use_sampling(driver, opened, tankdaq):
    source, _ = opened(basin())
    text = tankdaq("devices").out
    assert "Dev1: PCI-6254, serial 1A2B00, calibrated 2024-03-14" in text
    assert "±25 mV/V" in text
    cards = {card["name"]: card for card in tankdaq("devices", "--json").json["cards"]}
    assert cards["cDAQ1Mod2"]["chassis"] == "cDAQ1"
    assert cards["Dev1"]["inputs"]["Dev1/ai8"] == ["rse", "nrse"]
    assert outcomes("Dev1") == {
        ("Dev1", "Set-up is read back"): "failed",
        ("Dev1", "Other checks"): "noted",
    }
    take(source, 20)


def test_no_card_and_no_driver(driver, tankdaq, monkeypatch):
    driver.set(unplugged=1)
    listed = tankdaq("devices")
    assert (listed.status, "finds no card" in listed.out) == (0, True)
    assert tankdaq("devices", "--self-test").status == 1
    load_instead(None, monkeypatch)
    missing = tankdaq("devices", "--json")
    assert (missing.status, missing.out) == (1, "")
    assert "driver is not installed" in missing.err


def test_a_driver_that_tells_nothing(tmp_path, monkeypatch, tankdaq):
    StandIn(tmp_path, bare=True).activate(monkeypatch)
    assert "Dev1: unknown model" in tankdaq("devices").out


def test_a_campaigns_rig_is_checked(driver, tankdaq, tmp_path):
    campaign = create_campaign(tmp_path / "basin")
    assert "The rig fits" in tankdaq("devices", campaign.folder).out
    wrong = {"channel.p1.input": "Dev1/ai40", "channel.p2.range_v": 20}
    campaign.rig_path.write_text(with_settings(campaign.rig_text(), wrong), encoding="utf-8")
    outcome = tankdaq("devices", campaign.folder, "--json")
    assert (outcome.status, len(json.loads(outcome.out)["rig_problems"])) == (2, 2)
    assert "channel 'p1'" in outcome.err


def test_sound_cards_pass_the_self_test(driver):
    found = outcomes("Dev1", "Dev2", "cDAQ1", "cDAQ1Mod2")
    assert "failed" not in found.values()
    assert found["cDAQ1Mod2", "Trigger counter"] == found["Dev1 + Dev2", "Shared clock"] == "passed"
    assert found["Dev2 + cDAQ1", "Shared clock"] == "noted"


def test_small_and_slow_cards_pass_the_self_test(driver, monkeypatch):
    monkeypatch.setattr("daq.sources.ni.selftest._PACE_S", 0.15)
    monkeypatch.setattr("daq.sources.ni.selftest._Bench._overflow", lambda _: ("noted", ""))
    for names in (["Dev3"], ["cDAQ1Mod4"], ["cDAQ2", "cDAQ2Mod1", "cDAQ2Mod2", "cDAQ2Mod4"]):
        found = outcomes(*names)
        assert "failed" not in found.values()
        assert found[names[-1], "Readings are fresh"] == "passed"
    assert found["cDAQ2Mod2", "Trigger counter"] == "passed"
    assert found["cDAQ2Mod2", "Encoder counter"] == "passed"


def test_the_self_test_catches_repeats_that_the_driver_denies(driver):
    driver.set(hides_repeats=1, signal="wave")
    module = [card for card in discover().cards if card.name == "cDAQ1Mod4"]
    failed = next(check for check in self_test(module) if check.outcome == "failed")
    assert failed.name == "Readings are fresh"
    assert failed.finding == "a reading lasts 100 samples; 2 expected"


def test_the_self_test_finds_each_broken_assumption(driver, tankdaq, monkeypatch):
    driver.set(speed=1.5, unpacked=1, lacks=0x1848, self_test_fault=-50150, counter_lag=1e6)
    inventory = discover()
    one = type(inventory)(inventory.driver, inventory.cards[:1])
    monkeypatch.setattr("daq.sources.ni.discover", lambda: one)
    outcome = tankdaq("devices", "--self-test", "--json")
    checks = json.loads(outcome.out)["checks"]
    assert outcome.status == 1
    assert {check["name"] for check in checks if check["outcome"] == "failed"} == {
        "Set-up is read back",
        "Real rate",
        "Short reads are packed",
        "Trigger counter",
        "Encoder counter",
        "The card's own test",
    }


@pytest.mark.parametrize("stays_slow", [0, 1])
def test_a_9219_gives_the_right_amplitude_or_none(driver, tankdaq, tmp_path, stays_slow):
    (tmp_path / "rig.toml").write_text(
        """
        [acquisition]
        backend = "ni"
        [[channel]]
        name = "probe"
        kind = "elevation"
        input = "cDAQ1Mod1/ai0"
        sensitivity = 0.01
        [[channel]]
        name = "p"
        kind = "pressure"
        input = "cDAQ1Mod4/ai0"
        terminal = "differential"
        range_v = 1
        sensitivity = 1000
        """,
        encoding="utf-8",
    )
    driver.set(signal="wave", speed=25, stays_slow=stays_slow)
    run = tankdaq("record", tmp_path, "--seconds", 25, "--json").json["run"]
    with h5py.File(run) as file:
        assert list(file["channels/rate_hz"]) == [200, 2 if stays_slow else 100]
    result = tankdaq("analyse", run, "--json").json
    amplitude = result["channels"]["p"]["amplitude"]
    if stays_slow:
        assert amplitude["value"] is None
        assert any("p is measured only 2 times a second" in text for text in result["warnings"])
    else:
        assert amplitude["value"] == pytest.approx(200, rel=3e-4)


def test_a_bridge_is_recorded_at_its_real_rate_and_analysed(driver, tankdaq, tmp_path):
    (tmp_path / "rig.toml").write_text(
        """
        [acquisition]
        backend = "ni"
        rate_hz = 200
        [analysis]
        phase_reference = "probe"
        [[channel]]
        name = "probe"
        kind = "elevation"
        input = "cDAQ1Mod1/ai0"
        sensitivity = 0.01
        [[channel]]
        name = "load"
        kind = "force"
        input = "cDAQ1Mod2/ai0"
        measurement = "bridge"
        sensitivity = 50
        """,
        encoding="utf-8",
    )
    driver.set(signal="wave", period_s=0.8, speed=4)
    run = tankdaq("record", tmp_path, "--seconds", 10, "--json").json["run"]
    with h5py.File(run) as file:
        assert file.attrs["rate_hz"] == pytest.approx(50_000 / 31)
        assert np.shape(file["raw"]) == (16129, 2)
    result = tankdaq("analyse", run, "--json").json
    assert result["period_s"]["value"] == pytest.approx(0.8, rel=1e-4)
    assert result["channels"]["load"]["amplitude"]["value"] == pytest.approx(250, rel=2e-3)
