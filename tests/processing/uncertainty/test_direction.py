"""The sizes of the directional figures' uncertainties."""

import re

import numpy as np
import pytest
from scipy import stats

from app.presentation.document import assessment_document
from processing.results.catalogue import DIRECTION, SYSTEM_HM0, SYSTEM_SPREADING, SYSTEM_TE
from processing.results.run import Key
from processing.signals.setup import Selection
from processing.uncertainty.assessment import assess
from tests.processing.analysis.direction.arrays import (
    PLACES,
    RATE,
    G,
    analysed,
    probes,
    rig_text,
    sea,
)
from tests.processing.records import analyser_for, clock
from tests.processing.seas import wave_numbers

# An array that is twice as long as it is wide, so that the direction matters to its error.
NARROW = [(x, y / 3) for x, y in PLACES]


def directional(runs, key=DIRECTION):
    """Return one directional quantity of the whole sea, or the direction of regular waves."""
    return assess(runs).quantities[key]


def run_of(kind, direction_deg, text, places=PLACES, **setup):
    """Analyse long-crested waves. With no repeat time and no wall, only one method applies."""
    if kind == "irregular":
        columns = sea(direction_deg, 0, 128, places=places)
    else:
        k, angle = 2.0, np.radians(direction_deg)
        along_m = np.array(places) @ [np.cos(angle), np.sin(angle)]
        phase = np.sqrt(G * k * np.tanh(k)) * clock(30, RATE)
        columns = 0.03 * np.cos(phase - k * along_m[:, None])
    analyser = analyser_for(list(columns), text, RATE, **setup)
    return analyser.result(Selection((0, len(columns[0]) / RATE), kind))


def test_height_follows_a_gain_that_all_probes_share_and_period_follows_the_clock():
    text = rig_text().replace(probes(PLACES), probes(PLACES, sensitivity=1.0))
    text += "[tolerances]\ncard_gain = { u = '2 %' }\nclock = { u = '0.3 %' }"
    run = run_of("irregular", 20, text)
    for figure, relative in ((SYSTEM_HM0, 0.02), (SYSTEM_TE, 0.003), (SYSTEM_SPREADING, 0.003)):
        found = directional([run], figure)
        assert found.u_b == pytest.approx(relative * found.value, rel=1e-3), figure


@pytest.mark.parametrize(("kind", "direction_deg"), [("regular", 0), ("irregular", 70)])
def test_misplaced_probes_turn_the_crest_as_they_would_a_fitted_line(kind, direction_deg):
    text = rig_text(NARROW) + "[tolerances]\nprobe_position_m = 0.006"
    found = directional([run_of(kind, direction_deg, text, NARROW)])
    angle = np.radians(direction_deg)
    along_crest_m = np.array(NARROW) @ [-np.sin(angle), np.cos(angle)]
    _, covariance = np.polyfit(along_crest_m, np.zeros(len(NARROW)), 1, cov="unscaled")
    expected = np.degrees(0.006 / np.sqrt(3) * np.sqrt(covariance[0, 0]))
    assert found.u_b == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("kind", ["regular", "irregular"])
def test_the_runs_without_the_model_give_the_direction_and_its_scatter(kind):
    text = rig_text(more="incident = 'a0'")
    runs = [run_of(kind, direction_deg, text, with_model=False) for direction_deg in (18, 22)]
    found = directional([*runs, run_of(kind, 40, text)])
    assert (found.value, found.u_a, found.dof) == pytest.approx((20, 2, 1), abs=0.1)


def test_one_runs_type_a_of_height_is_the_scatter_of_its_whole_repeats():
    sizes = 1 + 0.02 * np.tile([1, -1], 10)
    columns = np.hstack([size * sea(20, 0, 32) for size in sizes])
    found = directional([analysed(columns, repeat=32)], SYSTEM_HM0)
    assert found.u_a / found.value == pytest.approx(stats.sem(sizes), rel=0.1)


def test_a_long_crested_seas_height_has_the_type_a_of_one_probes():
    run = analysed(sea(20, 0, 256, waves=8))
    parts = run.measures[Key("hm0", "a0")].samples
    assert directional([run], SYSTEM_HM0).u_a == pytest.approx(stats.sem(parts), rel=0.1)


@pytest.mark.parametrize("kind", ["regular", "irregular"])
def test_an_array_that_stood_only_without_the_model_gives_the_json_its_direction(kind):
    text = rig_text(more="incident = 'a0'")
    no_array = re.sub(r"array = .*", "", text)
    runs = [run_of(kind, 20, text, with_model=False), run_of(kind, 20, no_array)]
    assert runs[1].direction is None
    found = assessment_document(assess(runs))["direction"]
    assert found["direction_deg"]["value"] == pytest.approx(20, abs=0.5)


def test_a_probes_delay_turns_the_crest_as_its_position_would():
    def u_b(tolerances):
        text = f"{rig_text()}\n[tolerances]\n{tolerances}"
        run = run_of("regular", 20, text)
        period_s = run.measures[Key("period")].value
        k = wave_numbers(np.array([1 / period_s]), run.setup.rig.tank.depth_m)[0]
        return directional([run], DIRECTION).u_b, 2 * np.pi / period_s / k

    by_delay, celerity = u_b("sensors.elevation.delay_s = 0.002")
    assert by_delay == pytest.approx(u_b(f"probe_position_m = {0.002 * celerity}")[0], rel=0.001)
