import numpy as np
import pytest

from config.errors import NoResultError
from config.wave import parse_wave
from processing.analysis.irregular.sufficiency import sufficiency
from processing.arrays import ArraySamples
from processing.physics.spectrum import confidence_factors
from processing.results.catalogue import (
    CAPTURE_WIDTH_RATIO,
    INCIDENT_HEIGHT,
    PEAK_PERIOD,
    PERIOD,
    WAVE_POWER,
)
from processing.results.run import Key
from processing.signals.setup import Selection
from processing.uncertainty.type_a import independent
from tests.processing.records import analyse, analyser_for, channel
from tests.processing.seas import flume, jonswap, sea

SEA = sea()
TARGET = parse_wave("jonswap:Hs=0.08,Tp=1.5")
DAMPER = (
    '[[take_off]]\nname = "pto"\nkind = "linear"\neffort = "f"\nmotion = "x"\n'
    "[model]\nwidth_m = 0.5\nscale = 25\n"
)
FLOAT = flume() + channel("f", "force") + channel("x", "displacement") + DAMPER
OMEGA = 2 * np.pi * SEA.hz
HEAVE = 1 / (1 - (OMEGA / 4) ** 2 + 0.6j * OMEGA / 4)


def value(result, quantity, owner="wp0"):
    return result.measures[Key(quantity, owner)].value


def float_columns():
    return [SEA.series(), 300 + SEA.series(80j * OMEGA * HEAVE), SEA.series(HEAVE)]


@pytest.mark.parametrize("rate_hz", [20.0, 128.0, 1000.0])
@pytest.mark.parametrize("systems", [[(0.08, 1.5)], [(0.04, 3.2), (0.06, 1.0)], [(0.03, 0.6)]])
def test_the_figures_are_those_of_the_lines(rate_hz, systems):
    made = sea(300, systems, rate_hz)
    drift = np.linspace(0.1, 0.13, round(300 * rate_hz))
    noise = np.random.default_rng(2).normal(0, 1e-4, len(drift))
    result = analyse([made.series() + drift + noise], flume(), rate_hz)
    m = made.moment
    assert result.kind == "irregular"
    assert result.window_s == pytest.approx((0, 300), abs=0.1)
    assert result.measures[INCIDENT_HEIGHT].value == pytest.approx(4 * m(0) ** 0.5, rel=0.004)
    assert result.measures[PERIOD].value == pytest.approx(m(-1) / m(0), rel=0.004)
    assert value(result, "tz") == pytest.approx((m(0) / m(2)) ** 0.5, rel=0.004)
    assert result.measures[WAVE_POWER].value == pytest.approx(made.wave_power, rel=0.008)
    assert result.band_hz == pytest.approx((0.5 / systems[0][1], 5 / systems[-1][1]), rel=0.1)


def test_single_waves_and_loads_are_those_of_a_plain_count():
    columns = float_columns()
    result = analyse(columns, FLOAT, 100.0)
    ups = 1 + np.flatnonzero((columns[0][:-1] <= 0) & (columns[0][1:] > 0))
    heights = np.sort([np.ptp(wave) for wave in np.split(columns[0], ups)[1:-1]])
    assert result.waves == pytest.approx(len(heights), abs=4)
    assert value(result, "max_height") == pytest.approx(heights[-1], rel=0.002)
    third = heights[-(len(heights) // 3) :].mean()
    assert value(result, "significant_height") == pytest.approx(third, rel=0.005)
    found = [value(result, name, "f") for name in ("mean", "std", "max", "min")]
    force = columns[1]
    assert found == pytest.approx([force.mean(), force.std(), force.max(), force.min()], rel=1e-4)
    assert result.measures[PEAK_PERIOD].value == pytest.approx(1.5, rel=0.03)


def test_power_and_response_are_those_of_the_oscillator():
    result = analyse(float_columns(), FLOAT, 100.0)
    power = 80 * np.sum(np.abs(SEA.lines * HEAVE * OMEGA) ** 2) / 2
    assert value(result, "power", "pto") == pytest.approx(power, rel=0.002)
    ratio = result.measures[CAPTURE_WIDTH_RATIO].value
    assert ratio == pytest.approx(power / (0.5 * SEA.wave_power), rel=0.006)
    response = result.response
    strong = (response.hz > 0.55) & (response.hz < 1.5)
    expected = np.interp(response.hz[strong], SEA.hz, HEAVE)
    assert response.transfer[2, strong] == pytest.approx(expected, rel=0.05)
    assert response.coherence[2, strong].min() > 0.98


def test_coherence_falls_with_what_the_waves_do_not_explain():
    other = sea(seed=9).series()
    result = analyse([SEA.series(), SEA.series() + other], flume() + channel("f", "force"), 100.0)
    assert np.nanmean(result.response.coherence[1]) == pytest.approx(0.5, abs=0.04)
    misses = np.abs(np.abs(result.response.transfer[1]) - 1) / result.response.error[1]
    assert np.sqrt(np.nanmean(misses**2)) == pytest.approx(1, abs=0.25)


def test_whole_repeats_are_transformed_plainly():
    made = sea(64)
    rig = flume((0.0, 0.3))
    columns = [np.tile(made.at(x), 4)[:22000] for x in (0.0, 0.3)]
    result = analyse(columns, rig, 100.0, target=parse_wave("jonswap:Hs=0.08,Tp=1.5,repeat=64"))
    assert (result.repeats, result.window_s) == (3, (0, 192))
    assert value(result, "hm0") == pytest.approx(4 * made.moment(0) ** 0.5, rel=5e-4)
    assert independent(result.measures[Key("hm0", "wp0")].samples).u < 1e-7
    assert result.measures[PERIOD].value == pytest.approx(made.moment(-1) / made.moment(0), 1e-3)


def test_still_water_before_and_after_is_left_out():
    waves = SEA.series()
    times = np.arange(len(waves)) / 100
    gate = np.clip((times - 200) / 3, 0, 1) * np.clip((450 - times) / 3, 0, 1)
    splash = 0.1 * np.sin(20 * times) * (np.abs(times - 40) < 1)
    noise = np.random.default_rng(1).normal(0, 1e-4, len(times))
    for target in (None, TARGET):
        result = analyse([waves * gate + splash + noise], flume(), 100.0, target=target)
        start, stop = result.window_s
        assert (202 < start < 215, 435 < stop < 448) == (True, True)
        inside = waves[round(start * 100) : round(stop * 100)]
        assert value(result, "hm0") == pytest.approx(4 * inside.std(), rel=0.004)


def test_type_a_and_the_confidence_band_cover_the_sea_state():
    keys = [Key(name, "wp0") for name in ("hm0", "te", "tp", "significant_height")]
    values, widths, covered = [], [], []
    for seed in range(100):
        made = sea(500, rate_hz=20.0, seed=seed, gaussian=True)
        result = analyse([made.series()], flume(), 20.0, target=TARGET)
        values.append([result.measures[key].value for key in keys])
        widths.append([independent(result.measures[key].samples).u95 for key in keys])
        spectrum = result.incident.within((0.8, 2.0))
        shares = np.interp(spectrum.hz, made.hz, jonswap(made.hz, 0.08, 1.5)) / spectrum.density
        low, high = confidence_factors(result.dof)
        covered.append(np.mean((low < shares) & (shares < high)))
    assert np.mean(covered) == pytest.approx(0.95, abs=0.02)
    errors = np.abs(values - np.mean(values, axis=0))
    assert (errors < widths).mean(axis=0).min() >= 0.88
    assert (np.median(widths, axis=0) < 1.7 * 1.96 * np.std(values, axis=0)).all()


class Counting(ArraySamples):
    rows = 0

    def read(self, start, stop):
        Counting.rows += stop - start
        return super().read(start, stop)


@pytest.mark.parametrize("target", [None, TARGET, parse_wave("jonswap:Hs=0.08,Tp=1.5,repeat=60")])
def test_a_result_does_not_depend_on_earlier_looks(target):
    watched = analyser_for(float_columns(), FLOAT, 100.0, target=target)
    for now_s in (*np.arange(40, 500, 23.7), 90, 590):
        last = watched.result(None, now_s, final=False)
    cut = [column[:59000] for column in float_columns()]
    fresh = analyser_for(float_columns(), FLOAT, 100.0, target=target)
    pairs = [
        (last, analyser_for(cut, FLOAT, 100.0, target=target).result(final=False)),
        (watched.result(), fresh.result()),
    ]
    for one, other in pairs:
        assert (one.window_s, one.warnings) == (other.window_s, other.warnings)
        for key, measure in other.measures.items():
            assert one.measures[key].value == measure.value
            np.testing.assert_array_equal(one.measures[key].samples, measure.samples)


def test_an_update_reads_no_more_late_in_a_run_than_early(monkeypatch):
    monkeypatch.setattr("tests.processing.records.ArraySamples", Counting)
    live = analyser_for([sea(7200, rate_hz=25.0).series()], flume(), 25.0)
    costs, windows = [], set()
    for from_s in (400, 7000):
        live.result(None, from_s, final=False)
        Counting.rows = 0
        windows = {live.result(None, from_s + n / 2, final=False).window_s for n in range(240)}
        costs.append(Counting.rows)
    assert costs[1] < 1.2 * costs[0]
    assert len(windows) == 30


def test_a_wandering_level_a_seiche_and_hum_do_not_move_the_figures():
    times = np.arange(60000) / 100
    slow = 0.1 * np.sin(times / 11) + 0.01 * np.sin(2 * np.pi * times / 14)
    for target in (None, TARGET):
        result = analyse(
            [SEA.series() + slow + 0.003 * np.sin(295 * times)], flume(), 100.0, target=target
        )
        assert result.band_hz == pytest.approx((0.5 / 1.5, 5 / 1.5), rel=0.06)
        assert value(result, "hm0") == pytest.approx(0.08, rel=0.005)
        assert value(result, "te") == pytest.approx(SEA.moment(-1) / SEA.moment(0), rel=0.005)


def test_the_band_can_be_stated():
    result = analyse([SEA.series()], flume(more="band_hz = [0.9, 2.0]"), 100.0)
    inside = SEA.series((SEA.hz > 0.9) & (SEA.hz < 2.0))
    assert result.band_hz == (0.9, 2.0)
    assert value(result, "hm0") == pytest.approx(4 * inside.std(), rel=0.01)
    with pytest.raises(NoResultError, match="band_hz"):
        analyse([SEA.series()], flume(more="band_hz = [60, 70]"), 100.0)


def test_long_enough_asks_for_waves_moments_and_full_scale_time():
    analyser = analyser_for(float_columns(), FLOAT, 100.0)
    early = sufficiency(analyser.result(Selection((0, 120))))
    assert not early.enough
    assert early.full_scale_s == pytest.approx(120 * 5)
    assert early.remaining_s == pytest.approx(1800 / 5 - 120)
    assert early.lacking[0] == f"{early.waves} of 250 waves"
    assert early.lacking[-1] == "10 of 30 minutes at full scale"
    assert sufficiency(analyser.result()).enough
    growing = analyse([SEA.series() * np.repeat([0.7, 1.5], 30000)], flume(), 100.0)
    assert not sufficiency(growing).settled
    assert not growing.steady


def test_gaps_and_a_dead_channel_cost_only_what_they_must():
    columns = float_columns()
    columns[0][20000:23000] = np.nan
    columns[0][::997] = np.nan
    columns[2][:] = np.nan
    result = analyse(columns, FLOAT, 100.0)
    assert value(result, "hm0") == pytest.approx(4 * np.nanstd(columns[0]), rel=0.005)
    assert value(result, "std", "f") == pytest.approx(columns[1].std(), rel=1e-3)
    assert not {Key("power", "pto"), Key("hm0", "x"), CAPTURE_WIDTH_RATIO} & set(result.measures)
    assert "missing from wp0, x" in " ".join(result.warnings)


def test_a_short_record_and_a_missing_depth_switch_off_only_what_they_must():
    short = analyse([c[:1800] for c in float_columns()], FLOAT, 100.0, target=TARGET)
    assert {INCIDENT_HEIGHT, Key("power", "pto"), CAPTURE_WIDTH_RATIO} <= set(short.measures)
    assert (PEAK_PERIOD in short.measures, short.response) == (False, None)
    assert "need 20 waves" in " ".join(short.warnings)
    with pytest.raises(NoResultError, match="three"):
        analyse([SEA.series()[:300]], flume(), 100.0, target=TARGET)
    result = analyse([SEA.series()], flume(depth=None), 100.0)
    assert (INCIDENT_HEIGHT in result.measures, WAVE_POWER in result.measures) == (True, False)
    assert "depth_m" in " ".join(result.warnings)


def test_still_water_is_no_sea():
    with pytest.raises(NoResultError, match="still"):
        analyse([SEA.series() / 200], flume(), 100.0, target=TARGET)
