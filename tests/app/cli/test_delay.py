import numpy as np
import pytest
from scipy.signal import lfilter

from daq.campaign import open_campaign
from tests.app.saved_runs import save_run
from tests.processing.records import channel, clock

RATE_HZ = 1000.0
RIG = (
    '[[take_off]]\nname = "float"\nkind = "linear"\neffort = "load.1"\nmotion = "heave"\n'
    + channel("heave", "displacement", sensitivity=0.01)
    + channel("load.1", "force", sensitivity=20)
)
EVENTS = {
    "step": lambda t: np.tanh((t - 4) / 0.03),
    "tap": lambda t: np.exp(-(((t - 4) / 0.02) ** 2)),
    "ringing": lambda t: (t > 4) * np.exp(-6 * np.abs(t - 4)) * np.sin(25 * (t - 4)),
}


def tapped(folder, first, second):
    volts = np.column_stack([first, second])
    volts += np.random.default_rng(1).normal(0, 0.005, volts.shape)
    return save_run(folder / "tap.h5", volts, RATE_HZ, rig=RIG)


@pytest.mark.parametrize("event", EVENTS)
@pytest.mark.parametrize(("delay_s", "gain"), [(0.0103, -2.0), (-0.004, 0.5)])
def test_a_delay_is_found_in_a_step_or_a_tap(tankdaq, tmp_path, event, delay_s, gain):
    t, shape = clock(8, RATE_HZ), EVENTS[event]
    found = tankdaq(
        "delay", tapped(tmp_path, shape(t), gain * shape(t - delay_s) + 1), "--json"
    ).json
    assert (found["first"], found["second"]) == ("heave", "load.1")
    assert abs(found["delay_s"] - delay_s) <= found["limits_s"] < 0.003


def test_an_amplifiers_filter_delays_by_its_time_constant(tankdaq, tmp_path):
    step = EVENTS["step"](clock(8, RATE_HZ)) + 1
    filtered = lfilter([1 / 13], [1, -12 / 13], step)  # whose mean delay is 12 samples
    found = tankdaq("delay", tapped(tmp_path, step, filtered), "--json").json
    assert abs(found["delay_s"] - 0.012) <= found["limits_s"] < 0.004


@pytest.mark.parametrize(
    ("first", "second", "words"),
    [
        (np.sin, np.cos, "No step or tap"),
        (EVENTS["step"], np.zeros_like, "not show the same event"),
        (EVENTS["step"], EVENTS["ringing"], "not show the same event"),
    ],
)
def test_a_record_with_no_shared_event_gives_no_delay(tankdaq, tmp_path, first, second, words):
    t = clock(8, RATE_HZ)
    outcome = tankdaq("delay", tapped(tmp_path, first(t), second(t)))
    assert (outcome.status, words in outcome.err) == (2, True)


def test_an_adopted_delay_is_removed_and_its_doubt_is_kept(tankdaq, tmp_path):
    (tmp_path / "rig.toml").write_text(RIG, encoding="utf-8")
    t = clock(8, RATE_HZ)
    run = tapped(tmp_path / "runs", EVENTS["step"](t), EVENTS["step"](t - 0.01))
    assert "in 1 saved runs and for runs to come" in tankdaq("delay", run, "--adopt").out
    rig = open_campaign(tmp_path).rig()
    assert rig.channel("load.1").delay_s == pytest.approx(0.01, abs=3e-4)
    assert 0 < rig.tolerances.sensors["load.1"].delay_s.half_width < 0.003
    assert tankdaq("delay", run, "--json").json["delay_s"] == pytest.approx(0, abs=1e-4)
    assert "two different channels" in tankdaq("delay", run, "--channels", "heave", "x").err
