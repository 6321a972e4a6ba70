import numpy as np
import pytest
from scipy.signal import butter, lfilter

from config.errors import NoResultError
from processing.results.catalogue import HEIGHT, LOG_DECREMENT
from processing.results.run import Key
from processing.signals.setup import Selection
from processing.uncertainty.assessment import assess
from tests.processing.dropouts import AMPLITUDE_M, lookalikes, lost_echoes, spoiled, stokes
from tests.processing.records import analyse, analyser_for, channel, clock
from tests.processing.seas import sea

RNG = np.random.default_rng
WP = HEIGHT.of("wp")


def ragged(seed, fault, pattern="faces", share=0.25, rate_hz=100.0, seconds=14):
    rng = RNG(seed)
    wave, phase = stokes(rng, rate_hz, 1.3, seconds)
    bad = lost_echoes(rng, phase, share, pattern)
    return spoiled(rng, wave, bad, fault, rate_hz), wave, bad


@pytest.mark.parametrize("fault", ["rail", "noisy rail", "zero", "random", "held", "smeared"])
@pytest.mark.parametrize(
    ("rate_hz", "pattern", "share", "kind"),
    [
        (20.0, "faces", 0.15, "elevation"),
        (100.0, "runs", 0.3, "other"),
        (200.0, "singly", 0.3, "voltage"),
        (2000.0, "faces", 0.3, "elevation"),
    ],
)
def test_waves_are_measured_through_dropouts(fault, rate_hz, pattern, share, kind):
    series, wave, bad = ragged(1, fault, pattern, share, rate_hz)
    result = analyse([series], channel("wp", kind), rate_hz)
    assert result.kind == "regular"
    assert result.measures[WP].value == pytest.approx(2 * AMPLITUDE_M, rel=0.015)
    far_off = np.abs(series - wave) > 0.3 * AMPLITUDE_M
    count = sum(each.count for each in result.bad_samples.values())
    assert far_off.sum() <= count <= 1.25 * bad.sum()


@pytest.mark.parametrize("kind", ["elevation", "voltage"])
@pytest.mark.parametrize("style", ["steps", "oversampled", "filtered"])
def test_an_acoustic_probe_as_it_is_logged(style, kind):
    rng = RNG(13)
    wave, phase = stokes(rng, 75.0, 1.1, 32)
    wave *= np.interp(clock(32, 75.0), [7, 10, 24, 27], [0, 1, 1, 0])
    wave += rng.normal(0, 1e-4, len(wave))
    series = spoiled(rng, wave, lost_echoes(rng, phase, 0.2, "faces"), "noisy rail", 75.0)
    series, rate_hz = np.round(series / 3.6e-4) * 3.6e-4, 75.0
    if style != "steps":
        series, rate_hz = series[(clock(32, 500.0) * 75).astype(int)], 500.0
        series = series + rng.normal(0, 1e-4, len(series))
    if style == "filtered":
        series = lfilter(*butter(2, 40, fs=rate_hz), series)
    result = analyse([series], channel("wp", kind), rate_hz)
    assert result.kind == "regular"
    assert result.measures[WP].value == pytest.approx(2 * AMPLITUDE_M, rel=0.02)


@pytest.mark.parametrize("kind", ["force", "pressure"])
@pytest.mark.parametrize("fault", ["rail", "zero"])
def test_a_load_loses_its_dropouts_too(kind, fault):
    result = analyse([ragged(2, fault, "runs")[0]], channel("wp", kind), 100.0)
    assert result.measures[WP].value == pytest.approx(2 * AMPLITUDE_M, rel=0.015)


@pytest.mark.parametrize("rate_hz", [50.0, 250.0])
def test_slams_crests_and_steps_are_no_spikes(rate_hz):
    for name, (series, kinds) in lookalikes(RNG(1), rate_hz).items():
        rig = "".join(channel(kind, kind) for kind in kinds)
        result = analyser_for([series] * len(kinds), rig, rate_hz).result(Selection(kind="unknown"))
        assert not result.bad_samples, name


def test_a_seas_extremes_are_not_its_spikes():
    clean = sea(200, rate_hz=50.0).series()
    clean = np.interp(clock(200, 1000.0), clock(200, 50.0), clean)
    clean += RNG(3).normal(0, 1e-4, len(clean))
    series = clean.copy()
    series[5000::20011] += 0.5
    spiky, sound = (analyse([each], rate_hz=1000.0) for each in (series, clean))
    assert (spiky.kind, spiky.bad_samples["wp"].count) == ("irregular", 10)
    for key, measure in sound.measures.items():
        assert spiky.measures[key].value == pytest.approx(measure.value, rel=1e-3, abs=1e-6), key


def test_a_decay_and_an_event_keep_their_kind_and_figures():
    t, rng = clock(40, 100.0), RNG(4)
    noise, bad = rng.normal(0, 1e-4, len(t)), rng.random(len(t)) < 0.1
    swing = (t > 5) * 0.1 * np.exp(-0.06 * (t - 5)) * np.sin(np.pi * (t - 5)) + noise
    decay = analyse([np.where(bad, -1.0, swing)], channel("roll", "angle"), 100.0)
    assert decay.measures[LOG_DECREMENT].value == pytest.approx(0.12, rel=0.01)
    event = analyse([np.where(bad, 0.3, 0.04 / np.cosh((t - 20) / 0.4) ** 2 + noise)], None, 100.0)
    assert event.kind == "event"
    assert event.measures[Key("max", "wp")].value == pytest.approx(0.04, rel=0.015)


def test_long_gaps_in_the_incident_probe_cost_the_other_probe_nothing():
    wave, phase = stokes(RNG(5), 100.0, 1.3, 40)
    gappy = np.where(phase % (4 * np.pi) < 3.4, -0.25, wave)
    rig = '[analysis]\nincident = "far"\n' + channel("far") + channel("wp")
    result = analyse([gappy, wave], rig, 100.0)
    assert (result.kind, result.reference) == ("regular", "wp")
    assert result.waves >= 28
    assert result.bad_samples["far"].unbridged > 1000
    assert result.measures[HEIGHT.of("far")].value == pytest.approx(0.04, rel=0.01)


def test_bridged_crests_are_in_the_budget():
    phase = 2 * np.pi * clock(30, 100.0) / 1.5
    wave = 0.02 * (np.cos(phase) + 0.3 * np.cos(2 * phase) + 0.1 * np.cos(3 * phase))
    series = np.where(np.cos(phase) > 0.75, -0.3, wave + RNG(6).normal(0, 5e-5, len(wave)))
    height = assess([analyse([series], None, 100.0)]).quantities[WP]
    assert 0.005 * np.ptp(wave) < abs(height.value - np.ptp(wave)) < 2 * height.u_b


def test_empty_cells_are_bridged():
    series, _, bad = ragged(7, "zero", "singly", 0.1, 1000.0)
    result = analyse([np.where(bad, np.nan, series)], None, 1000.0)
    assert result.measures[WP].value == pytest.approx(2 * AMPLITUDE_M, rel=0.005)


@pytest.mark.parametrize("seconds", [0.8, 2.5, 3.9])
def test_a_long_empty_stretch_stays_empty(seconds):
    t = clock(30, 390.0)
    load = np.where((t > 12) & (t < 12 + seconds), np.nan, RNG(14).normal(5, 0.1, len(t)))
    result = analyser_for([load], channel("f", "force"), 390.0).result(Selection(kind="steady"))
    assert not result.bad_samples
    assert result.measures[Key("mean", "f")].value == pytest.approx(5, abs=0.005)


def test_a_slam_of_one_sample_stays_in_an_announced_event():
    load = RNG(15).normal(0, 0.1, 2000) + 50 * (np.arange(2000) == 900)
    result = analyse([load], '[analysis]\nkind = "event"\n' + channel("f", "force"), 100.0)
    assert result.measures[Key("max", "f")].value == pytest.approx(50, abs=0.4)


def test_a_named_channel_keeps_all_its_samples():
    rig = '[analysis]\nkeep_all_samples = ["wp"]\n' + channel("wp")
    assert not analyse([ragged(8, "rail", share=0.02)[0]], rig, 100.0).bad_samples


def test_what_is_found_depends_only_on_the_samples_so_far():
    series, wave, _ = ragged(9, "random", rate_hz=500.0, seconds=40)
    series[:6000] = wave[:6000]
    watched = analyser_for([series], rate_hz=500.0)
    for moment_s, final in [(11, False), (23.3, False), (40, True), (31, True), (19, False)]:
        seen = watched.result(None, moment_s, final)
        fresh = analyser_for([series[: round(500 * moment_s)]], rate_hz=500.0).result(final=final)
        assert seen.warnings == fresh.warnings
        assert seen.measures[WP].samples == pytest.approx(fresh.measures[WP].samples, 1e-9)


def test_a_block_that_is_written_twice_is_named():
    wave, _ = stokes(RNG(10), 100.0, 1.28, 40)
    wave[2000:2128] = wave[1872:2000]
    assert "The rows repeat: from 20.0 s" in " ".join(analyse([wave], None, 100.0).warnings)
    with pytest.raises(NoResultError, match="those 100 rows before"):
        analyse([np.tile(wave[:100], 30)], None, 100.0)


def test_a_computed_wave_may_repeat():
    wave = np.round(0.02 * np.sin(2 * np.pi * clock(30, 100.0)), 5)
    assert "repeat" not in " ".join(analyse([wave], None, 100.0).warnings)


@pytest.mark.parametrize(("rate_hz", "own_hz"), [(100.0, 20), (1000.0, 75), (100.0, 60)])
def test_a_slow_converter_is_named(rate_hz, own_hz):
    wave, _ = stokes(RNG(11), float(own_hz), 1.3, 21)
    held = wave[(clock(20, rate_hz) * own_hz + 1e-6).astype(int)]
    sound = np.round(stokes(RNG(12), rate_hz, 1.3, 20, noise=0)[0], 3)
    result = analyse([held, sound], channel("wp") + channel("coarse"), rate_hz)
    assert f"of wp change only about {own_hz} times" in " ".join(result.warnings)
    assert not result.bad_samples


def rounded_dropouts(share, level):
    """Return waves whose faces drop to `level` at random, seen through a sensor's filter."""
    rng = RNG(3)
    wave, phase = stokes(rng, 200.0, 1.6, 50)
    bad = (rng.random(len(wave) // 10) < share).repeat(10) & (abs(np.sin(phase)) > 0.6)
    return lfilter(*butter(2, 0.07), np.where(bad, level, wave))


@pytest.mark.parametrize("kind", ["elevation", "other"])
def test_dropouts_too_round_to_find_are_warned_of_and_widen_the_interval(kind):
    result = analyse([rounded_dropouts(0.3, 0.0)], channel("wp", kind), 200.0)
    height = assess([result]).quantities[WP]
    assert "look at its trace" in result.warnings[0]
    assert height.u_b > max(0.02 * height.value, abs(height.value - 2 * AMPLITUDE_M) / 2)


def test_a_ragged_column_beside_a_sound_one_is_named():
    sound = stokes(RNG(3), 200.0, 1.6, 50)[0]
    rig = channel("a", "other") + channel("b", "other")
    result = analyse([sound, rounded_dropouts(0.3, 0.0)], rig, 200.0)
    assert list(result.bad_samples) == ["b"]


@pytest.mark.parametrize("share", [0.3, 0.5])
def test_rounded_dropouts_make_no_sea(share):
    result = analyse([rounded_dropouts(share, -0.06)], channel("wp", "other"), 200.0)
    assert result.kind in ("regular", "unknown")


def test_bores_of_many_heights_are_not_ragged():
    rng = RNG(4)
    bores = [rng.uniform(0.02, 0.08) * np.linspace(0.5, -0.5, n) for n in rng.integers(90, 200, 80)]
    series = np.convolve(np.concatenate(bores), np.ones(6) / 6)
    analyser = analyser_for([series + rng.normal(0, 2e-4, len(series))], None, 100.0)
    assert not analyser.result(Selection(kind="irregular")).bad_samples


@pytest.mark.parametrize("sign", [1, -1])
def test_a_ringing_slam_of_either_sign_stays_in_a_column_with_no_unit(sign):
    since = (clock(10, 1000.0) - 4.55).clip(0)
    slam = since / 0.011 * np.exp(1 - since / 0.011) + 0.12 * (since > 0) * np.exp(-since / 3)
    slam += 0.3 * np.exp(-since / 0.3) * np.sin(500 * since)
    series = sign * slam + RNG(1).normal(0, 0.005, len(slam))
    assert not analyse([series], channel("F", "other"), 1000.0).bad_samples
