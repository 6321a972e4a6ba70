import numpy as np
import pytest

from processing.results.catalogue import ANGULAR_SPREADING, DIRECTION
from processing.results.run import Key
from processing.uncertainty.assessment import assess
from tests.processing.analysis.direction.arrays import PLACES, RATE, analysed, probes, rig_text, sea
from tests.processing.records import analyse, analyser_for, clock


def turn(angle_deg):
    return (angle_deg + 180) % 360 - 180


def best(result):
    return result.direction.estimates[result.direction.method]


@pytest.mark.parametrize("direction", [0, 37.3, 90, 180, -101])
def test_a_long_crested_sea_is_found_all_round_the_circle(direction):
    directions = analysed(sea(direction, 0, 128), repeat=128).direction
    assert (list(directions.estimates), directions.warnings) == (["phase_fit", "mlm"], ())
    for found in directions.estimates.values():
        (system,) = found.systems
        assert abs(turn(system.direction_deg.value - direction)) < 0.2
        assert system.spread_deg.value < 2
        assert system.hm0_m.value == pytest.approx(0.08, rel=0.01)
        assert found.unimodality.value == 1


def test_a_direction_that_turns_with_frequency_is_a_slope_and_no_spread():
    (system,) = best(analysed(sea(175, 0, slope=30), repeat=512)).systems
    assert system.slope_deg_hz.value == pytest.approx(30, abs=0.5)
    assert system.spread_deg.value < 1.5


def test_a_swell_and_a_crossing_sea_have_their_own_figures():
    found = best(analysed(sea(-40, 6, hm0=0.06, tp=2.0) + sea(50, 12, hm0=0.05, tp=1.2, seed=2)))
    # A Bretschneider sea has Te = 0.857·Tp, a little more when cut at three times its peak.
    wanted = [(-40, 6, 0.06, 1.73), (50, 12, 0.05, 1.04)]
    for system, (direction, spread, hm0, te) in zip(found.systems, wanted, strict=True):
        assert system.direction_deg.value == pytest.approx(direction, abs=2)
        assert system.spread_deg.value == pytest.approx(spread, abs=2)
        assert system.hm0_m.value == pytest.approx(hm0, rel=0.05)
        assert system.te_s.value == pytest.approx(te, rel=0.03)
    powers = [te * hm0**2 for _, _, hm0, te in wanted]
    assert found.unimodality.value == pytest.approx(powers[0] / sum(powers), abs=0.02)


def test_systems_of_one_direction_are_parted_by_frequency():
    found = best(analysed(sea(0, 10, hm0=0.06, tp=3.0) + sea(0, 10, hm0=0.06, tp=1.0, seed=2)))
    assert [s.hm0_m.value for s in found.systems] == pytest.approx([0.06, 0.06], rel=0.05)


def test_close_to_a_wall_mmlm_finds_the_height_that_mlm_misses():
    text = rig_text(tank="depth_m = 1\nwall_x_m = 5.8")
    directions = analysed(sea(10, 12, wall=(5.8, 0.9)), text).direction
    assert directions.method == "mmlm"
    heights = {name: each.sea.hm0_m.value for name, each in directions.estimates.items()}
    assert heights["mmlm"] == pytest.approx(0.08, rel=0.03)
    assert heights["mlm"] != pytest.approx(0.08, rel=0.05)


def test_a_reflection_is_no_wave_system():
    for found in analysed(sea(10, 12, wall=(30, 0.5)), repeat=512).direction.estimates.values():
        assert [s.hm0_m.value for s in found.systems] == pytest.approx([0.08], rel=0.02)
        assert found.outside == pytest.approx(0.25 / 1.25, abs=0.02)


def test_the_phase_fit_stands_down_where_a_frequency_has_several_directions():
    directions = analysed(sea(10, 20, waves=8), repeat=512).direction
    assert directions.method == "mlm"
    assert "no single summation" in directions.skipped["phase_fit"]


@pytest.mark.parametrize(
    ("places", "tank", "seconds", "why"),
    [
        (PLACES, "depth_m = 1", 30, "Record for longer"),
        (PLACES, "", 128, "depth_m"),
        ([()] * 6, "depth_m = 1", 128, "x_m and y_m"),
        (PLACES[:2], "depth_m = 1", 128, "three or more"),
        ([(n / 3, n / 5) for n in range(6)], "depth_m = 1", 128, "in one line"),
        ([(1, 1)] * 6, "depth_m = 1", 128, "one position"),
    ],
)
def test_what_is_lacking_switches_off_only_the_directions(places, tank, seconds, why):
    result = analysed(sea(0, 10, seconds)[: len(places)], rig_text(places, tank))
    assert result.direction.estimates == {}
    assert [w for w in result.warnings if w.startswith("No directions") and why in w]
    assert result.measures[Key("hm0", "a0")].value == pytest.approx(0.08, rel=0.1)


@pytest.mark.parametrize(
    ("lack", "value"), [("x_m and y_m", 0), ("a signal", 0), ("a signal", np.nan)]
)
def test_one_bad_probe_is_left_out(lack, value):
    columns, places = sea(25, 0, 128), list(PLACES)
    if lack == "a signal":
        columns[3] = value
    else:
        places[3] = places[3][:1]
    result = analysed(columns, rig_text(places))
    assert f"The array leaves out a3, for want of {lack}" in " ".join(result.warnings)
    assert best(result).sea.direction_deg.value == pytest.approx(25, abs=0.3)


def test_a_wall_on_the_wrong_side_is_warned_of():
    result = analysed(sea(0, 10, 256, wall=(30, 0.3)), rig_text(tank="depth_m = 1\nwall_x_m = 0"))
    assert [warning for warning in result.warnings if "Check [tank] wall_x_m" in warning]


@pytest.mark.parametrize("gap", [slice(2000, 2100), slice(3500, None), slice(1000, None)])
def test_a_gap_costs_only_its_own_stretch_or_probe(gap):
    columns = sea(25, 0, 256)
    columns[2, gap] = np.nan
    assert best(analysed(columns)).sea.direction_deg.value == pytest.approx(25, abs=0.3)


@pytest.mark.parametrize(("scale", "size"), [(0.1, "too small"), (8, "too large")])
def test_an_array_of_the_wrong_size_is_warned_of(scale, size):
    places = [(scale * x, scale * y) for x, y in PLACES]
    result = analysed(sea(25, 10, 128, places=places), rig_text(places))
    assert result.direction.estimates
    assert [warning for warning in result.warnings if size in warning]


@pytest.mark.parametrize("mixing", [np.eye(6)[[1, 0, 2, 3, 4, 5]], np.diag([1, 1, -1, 1, 1, 1])])
def test_swapped_or_inverted_probes_are_warned_of(mixing):
    warnings = analysed(mixing @ sea(25, 15, 256)).warnings
    assert [warning for warning in warnings if "Do not rely on the directions" in warning]


def test_a_rig_without_an_array_has_no_directions():
    assert analysed(sea(0, 10, 128), probes(PLACES)).direction is None


def test_watching_a_run_does_not_change_its_directions():
    columns = list(sea(20, 15, 200))
    watched, saved = (analyser_for(columns, rig_text(), RATE) for _ in range(2))
    for until_s in (100, 130, 170):
        assert watched.result(until_s=until_s, final=False).direction.method == "mlm"
    assert np.array_equal(*(best(each.result()).spectrum.density for each in (watched, saved)))


def test_one_runs_type_a_is_about_the_scatter_between_runs():
    runs = [analysed(sea(20, 15, 256, seed=seed, waves=4)) for seed in range(12)]
    found = [assess([run], scope="summary").quantities[DIRECTION] for run in runs]
    scatter = np.std([each.value for each in found], ddof=1)
    assert 0.5 < np.mean([each.u_a for each in found]) / scatter < 2
    assert sum(abs(each.value - 20) < each.u95 for each in found) >= 10


def test_repeats_are_averaged_across_the_back_of_the_circle():
    runs = [analysed(sea(direction, 0, 128), repeat=128) for direction in (178, -179, -176)]
    found = assess(runs).quantities[DIRECTION]
    assert found.value == pytest.approx(-179, abs=0.1)
    assert (found.u_a, found.dof) == pytest.approx((3 / 3**0.5, 2), rel=0.03)


def test_repeats_match_systems_that_swap_places():
    runs = [
        analysed(sea(-40, 5, hm0=left) + sea(40, 5, hm0=0.11 - left, seed=2))
        for left in (0.05, 0.06)
    ]
    found = assess(runs).quantities
    assert [found[DIRECTION.of(f"system {n}")].value for n in (1, 2)] == pytest.approx(
        [-40, 40], abs=1
    )


def test_type_b_is_the_scatter_that_misplaced_probes_cause():
    random = np.random.default_rng(1)
    moved = [(PLACES + random.uniform(-0.01, 0.01, (6, 2))).tolist() for _ in range(30)]
    text = rig_text() + "[tolerances]\nprobe_position_m = 0.01\n"
    runs = [analysed(sea(30, 0, 64, places=places), text, 64) for places in moved]
    scatter = np.std([best(run).sea.direction_deg.value for run in runs], ddof=1)
    u_b = assess(runs[:1]).quantities[DIRECTION].u_b
    assert u_b == pytest.approx(scatter, rel=0.3)


def test_the_gap_between_two_methods_counts_as_type_b():
    result = analysed(sea(0, 0, 128), repeat=128)
    first, second = (each.sea.spread_deg.value for each in result.direction.estimates.values())
    spread = assess([result]).quantities[ANGULAR_SPREADING]
    assert spread.u_b == pytest.approx(abs(first - second) / 3**0.5)
    assert spread.u_b > 0.1


def test_regular_waves_have_a_direction_despite_their_reflection():
    k, angle = 2.0, np.radians(-23.4)
    phase = np.sqrt(9.80665 * k * np.tanh(k)) * clock(30)
    columns = [
        0.03 * np.cos(phase - k * (x * np.cos(angle) + y * np.sin(angle)))
        + 0.006 * np.cos(phase - k * (-x * np.cos(angle) + y * np.sin(angle)))
        for x, y in PLACES
    ]
    directions = analyse(columns, rig_text()).direction
    assert directions.regular_deg == pytest.approx(-23.4, abs=0.2)
    assert directions.wavelength_m == pytest.approx(np.pi, rel=1e-3)


def test_one_signal_on_every_probe_gives_no_direction():
    noise = np.random.default_rng(0).normal(0, 1e-4, (len(PLACES), 1280))
    wave = 0.03 * np.sin(2 * np.pi * clock(64, RATE) / 1.4)
    regular = analyse(list(wave + noise), rig_text(), RATE)
    irregular = analysed(sea(0, 10, 64)[0] + noise)
    assert regular.direction.regular_deg is None
    assert not irregular.direction.estimates
    assert all("same signal" in " ".join(run.warnings) for run in (regular, irregular))
