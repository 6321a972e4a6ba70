"""The simulator's directional seas, from recording to `analyse`."""

import pytest

from app.workflows.campaign.creating import create_campaign
from config.wave import parse_wave
from daq.sources.simulated import truth
from daq.sources.source import Stimulus
from tests.processing.analysis.direction.arrays import add_array

TWO_SYSTEMS = (
    "jonswap:Hs=0.06,Tp=1.5,dir=15,s=80,repeat=256+jonswap:Hs=0.05,Tp=2,dir=-15,s=80,repeat=256"
)


@pytest.fixture
def record(tankdaq, tmp_path):
    campaign = create_campaign(tmp_path / "basin")
    rig = add_array(campaign)

    def run(wave, seconds):
        options = ("--wave", wave, "--seconds", seconds, "--seed", 11, "--fast", "--json")
        path = tankdaq("record", campaign.folder, *options).json["run"]
        return path, Stimulus(rig, parse_wave(wave), 11)

    return run


@pytest.mark.parametrize(
    ("wave", "seconds", "method"),
    [
        ("jonswap:Hs=0.06,Tp=1.8,dir=15,s=25,repeat=128", 240, "phase_fit"),
        ("jonswap:Hs=0.06,Tp=1.5,dir=-20,s=40", 500, "mlm"),
        (TWO_SYSTEMS, 360, "phase_fit"),
    ],
)
def test_a_simulated_sea_gives_back_its_systems(wave, seconds, method, record, tankdaq):
    path, stimulus = record(wave, seconds)
    found = tankdaq("analyse", path, "--json").json["direction"]
    assert found["method"] == method
    for system, true in zip(found["systems"], truth.sea_truth(stimulus).systems, strict=True):
        assert system["direction_deg"]["value"] == pytest.approx(true.direction_deg, abs=1)
        assert system["spread_deg"]["value"] == pytest.approx(true.spread_deg, abs=2)
        assert system["hm0_m"]["value"] == pytest.approx(true.hm0_m, rel=0.05)
        assert system["direction_deg"]["u_b"] > 0
        assert system["hm0_m"]["u_b"] > 0
    assert len(found["array"]["co_array_m"]) == 30
    if wave == TWO_SYSTEMS:
        assert "2 wave systems, uni-modality 0.5" in tankdaq("analyse", path).out


def test_too_short_a_sea_has_nulls_and_says_why(record, tankdaq):
    document = tankdaq("analyse", record("jonswap:Hs=0.06,Tp=1.8,s=25", 40)[0], "--json").json
    assert (document["direction"]["method"], document["direction"]["systems"]) == (None, [])
    assert document["direction"]["direction_deg"]["value"] is None
    assert [w for w in document["warnings"] if w.startswith("No directions: they need 40 waves")]


def test_oblique_regular_waves_have_their_direction(record, tankdaq):
    path, _ = record("regular:H=0.06,T=1.8,dir=20", 40)
    found = tankdaq("analyse", path, "--json").json["direction"]["direction_deg"]
    assert found["value"] == pytest.approx(20, abs=0.3)
    assert "Direction (°)" in tankdaq("analyse", path).out
