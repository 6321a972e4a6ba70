"""The analysis of seas, decays and take-offs against what the simulator hides."""

import pytest

from config.rig import parse_rig, with_settings
from daq.sources.simulated import truth
from processing.analysis.analyser import Analyser
from processing.arrays import ArraySamples
from processing.results.catalogue import (
    CAPTURE_WIDTH_RATIO,
    INCIDENT_HEIGHT,
    LINEAR_DAMPING,
    NATURAL_PERIOD,
    PERIOD,
    QUADRATIC_DAMPING,
    REFLECTION,
    WAVE_POWER,
)
from processing.results.run import Key
from processing.signals.setup import Setup
from tests.daq.sources.simulated.rigs import CALM, RATE, preset, scaling, stimulus
from tests.daq.sources.simulated.test_devices import TEXT
from tests.processing.seas import flume


def analysed(run, seconds, told=True):
    setup = Setup(run.rig, scaling(run.rig), RATE, target=run.wave if told else None)
    return Analyser(ArraySamples(truth.record(run, seconds)), setup).result()


def test_the_owc_in_a_sea():
    run = stimulus(preset(beach_reflection=0), "jonswap:Hs=0.06,Tp=1.8,repeat=64")
    known, found = truth.sea_truth(run), analysed(run, 150).measures
    assert found[INCIDENT_HEIGHT].value == pytest.approx(known.sea.hm0_m, rel=0.005)
    assert found[PERIOD].value == pytest.approx(known.sea.te_s, rel=0.003)
    assert found[WAVE_POWER].value == pytest.approx(known.sea.wave_power_w_m, rel=0.01)
    for method in ("power", "power_level"):
        assert found[Key(method, "owc")].value == pytest.approx(known.power_w["owc"], rel=0.01)
    assert found[CAPTURE_WIDTH_RATIO].value == pytest.approx(known.capture_width_ratio, rel=0.015)
    assert 4 * found[Key("std", "fx")].value == pytest.approx(known.hm0_m["fx"], rel=0.01)


@pytest.mark.parametrize("beach", [0.05, 0.9])
def test_the_window_waits_for_the_beachs_reflection(beach):
    settings = {"simulator.beach_reflection": beach, "tank.length_m": 25.0}
    rig = parse_rig(with_settings(flume((6.0, 6.35, 6.9)), settings))
    result = analysed(stimulus(rig, "jonswap:Hs=0.05,Tp=1.5,repeat=128"), 330)
    assert result.window_s[0] > 45
    assert result.measures[REFLECTION].value == pytest.approx(beach, abs=0.01)


@pytest.mark.parametrize("wave", ["regular:H=0.12,T=1.8", "jonswap:Hs=0.13,Tp=1.8,repeat=64"])
def test_every_take_off_while_its_reservoir_is_pumped_down(wave):
    text = with_settings(TEXT, {f"simulator.{key}": value for key, value in CALM.items()})
    run = stimulus(parse_rig(text), wave)
    known = (truth.run_truth if "regular" in wave else truth.sea_truth)(run).power_w
    result = analysed(run, 120 if "regular" in wave else 530)
    found = {key.owner: result.measures[key].value for key in result.powers}
    # What comes over the crest during the pumping is not seen.
    assert found.pop("ramp") == pytest.approx(
        known.pop("ramp"), rel=0.01 if "regular" in wave else 0.05
    )
    assert found == pytest.approx(known, rel=0.01)
    assert "pumped down" in " ".join(result.warnings)
    assert Key("mean", "line") in result.measures


@pytest.mark.parametrize("told", [True, False])
def test_the_water_columns_decay(told):
    rig = preset()
    known, result = truth.decay_truth(rig)["owc"], analysed(stimulus(rig, "decay"), 30, told)
    found = result.measures
    assert found[NATURAL_PERIOD].value == pytest.approx(known.natural_period_s, rel=0.002)
    linear = 4 * 3.14159 * known.damping_ratio / known.natural_period_s
    assert found[LINEAR_DAMPING].value == pytest.approx(linear, rel=0.015)
    assert found[QUADRATIC_DAMPING].value == pytest.approx(known.quadratic, rel=0.04)
