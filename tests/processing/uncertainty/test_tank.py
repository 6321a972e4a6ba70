"""Uneven waves, delays, moved zeros, total power and the user's own sources."""

import numpy as np
import pytest

from config.errors import InputError
from config.rig import parse_rig
from processing.analysis.kinds import headline
from processing.results.catalogue import (
    AMPLITUDE,
    CAPTURE_WIDTH_RATIO,
    INCIDENT_HEIGHT,
    MEAN,
    POWER,
    TOTAL_POWER,
    WAVE_POWER,
)
from processing.uncertainty.assessment import assess
from tests.processing.records import channel
from tests.processing.uncertainty import flume
from tests.processing.uncertainty.flume import holds, names, rig_text, runs

FLOAT = POWER.of("float")
ASIDE = {"wp": (4.0, 2.0)}
HEIGHT_M = 2 * flume.AMPLITUDE_M


def share_of(assessment, key, word):
    """Return the relative standard uncertainty of the one source with this word in its name."""
    (share,) = (s for s in assessment.budgets[key].shares if word in s.name)
    return share.u / assessment.quantities[key].value


def test_uneven_waves_are_named_only_for_a_probe_that_is_off_the_models_line():
    aside = assess(runs(rig_text(probes=ASIDE), 3, 3, across=0.02)).quantities
    assert names(aside[CAPTURE_WIDTH_RATIO], "uneven")
    assert not names(aside[FLOAT], "uneven")
    assert not names(assess(runs(rig_text(), 3, 3)).quantities[WAVE_POWER], "uneven")


def test_a_stated_uniformity_counts_twice_in_the_wave_power():
    found = assess(runs(rig_text(probes=ASIDE, tolerances='wave_uniformity = "3 %"')))
    assert share_of(found, INCIDENT_HEIGHT, "uneven") == pytest.approx(0.03 / 3**0.5, rel=0.01)
    assert share_of(found, WAVE_POWER, "uneven") == pytest.approx(0.06 / 3**0.5, rel=0.01)


def test_a_probe_in_the_models_place_corrects_the_wave():
    found = assess(runs(rig_text(probes=ASIDE | {"there": (5.0, 0.0)}), 3, 3, across=0.02))
    assert found.quantities[INCIDENT_HEIGHT].value == pytest.approx(HEIGHT_M, rel=0.004)
    assert holds(found.quantities[CAPTURE_WIDTH_RATIO], flume.RATIO)
    assert any("in its place (there) is -3." in warning for warning in found.warnings)


def test_probes_across_the_tank_give_the_size_of_its_unevenness():
    probes = ASIDE | {"left": (4.0, -2.0), "near": (4.0, 1.0)}
    found = assess(runs(rig_text(probes=probes), 3, 3, across=0.02))
    gaps = np.array([0.96, 1.02]) / 1.04 - 1
    assert share_of(found, INCIDENT_HEIGHT, "uneven") == pytest.approx(
        np.mean(gaps**2) ** 0.5, rel=0.03
    )
    assert holds(found.quantities[INCIDENT_HEIGHT], HEIGHT_M)


def test_a_delay_moves_a_product_by_its_reactive_power():
    text = rig_text(probes=flume.ROW)
    unknown = assess(runs(text, lag_s=0.008, spring=2))
    assert not holds(unknown.quantities[FLOAT], flume.POWER)
    assert names(unknown.quantities[FLOAT], "delay")
    assert not names(unknown.quantities[AMPLITUDE.of("force")], "delay")
    assert (unknown.verdict.state, "from a tap" in unknown.verdict.text) == ("incomplete", True)

    found = assess(runs(f"{text}[tolerances.sensors.force]\ndelay_s = 0.01", lag_s=0.008, spring=2))
    u_w = share_of(found, FLOAT, "delay") * found.quantities[FLOAT].value
    assert u_w == pytest.approx(flume.OMEGA * 0.01 / 3**0.5 * 2 * flume.POWER, rel=0.03)
    assert holds(found.quantities[FLOAT], flume.POWER)
    assert not names(found.quantities[FLOAT], "delay")


def test_a_moved_zero_is_mended_from_the_runs_own_still_water():
    text = rig_text() + "[tolerances.sensors.force]\nzero_drift = 0.2"
    moved = flume.run(text, offsets=np.array([0.0, 0.5, 0.0]))
    assert moved.measures[MEAN.of("force")].value == pytest.approx(0, abs=0.01)
    assert any("force read +0.5 N" in warning for warning in moved.warnings)
    for offset, skip_s in ((0.15, 0), (0.5, 12)):  # within the tolerance; and with no still water
        kept = flume.run(text, skip_s=skip_s, offsets=np.array([0.0, offset, 0.0]))
        assert kept.measures[MEAN.of("force")].value == pytest.approx(offset, abs=0.01)
        assert not any("still water" in warning for warning in kept.warnings)


SECOND_FLOAT = channel("force2", "force") + (
    '[[take_off]]\nname = "twin"\nkind = "linear"\neffort = "force2"\nmotion = "heave"\n'
)


def test_the_total_power_shares_common_errors_and_is_the_headline():
    sensors = '[tolerances.sensors.force]\naccuracy = { u = "2 %" }\n'
    sensors += '[tolerances.sensors.heave]\naccuracy = { u = "1 %" }'
    found = assess(runs(rig_text(more=SECOND_FLOAT) + sensors))
    assert found.quantities[TOTAL_POWER].value == pytest.approx(2 * flume.POWER, rel=0.01)
    assert share_of(found, TOTAL_POWER, "accuracy (force, force2)") == pytest.approx(
        0.02 / 2**0.5, rel=0.01
    )
    assert share_of(found, TOTAL_POWER, "accuracy (heave)") == pytest.approx(0.01, rel=0.01)
    assert headline(found.runs[0]) == [TOTAL_POWER, CAPTURE_WIDTH_RATIO]
    assert found.main_keys[0] == TOTAL_POWER


def own(results, size='u = "5 %"'):
    return f'[[tolerances.source]]\nname = "Scale effect"\nresults = {results}\n{size}\n'


@pytest.mark.parametrize(
    ("results", "touched"),
    [
        (["power"], {FLOAT, CAPTURE_WIDTH_RATIO}),
        (["Total power", "capture_width_ratio"], {FLOAT, CAPTURE_WIDTH_RATIO}),
        (["wave_power_w_m"], {WAVE_POWER, CAPTURE_WIDTH_RATIO}),
        (["force"], {AMPLITUDE.of("force")}),
    ],
)
def test_an_own_source_reaches_the_results_that_it_names_once(results, touched):
    found = assess(runs(rig_text() + own(results), 1))
    for key in (FLOAT, WAVE_POWER, CAPTURE_WIDTH_RATIO, AMPLITUDE.of("force")):
        sizes = [s.u for s in found.budgets[key].shares if s.title == "Scale effect"]
        expected = [0.05 * found.quantities[key].value] if key in touched else []
        assert sizes == pytest.approx(expected, rel=0.01)


def test_an_own_source_may_be_absolute_or_of_unknown_size_but_must_name_a_result():
    absolute = assess(runs(rig_text() + own(["power"], "half_width = 0.003"), 1))
    (share,) = (s for s in absolute.budgets[FLOAT].shares if s.title == "Scale effect")
    assert share.u == pytest.approx(0.003 / 3**0.5)
    unsized = assess(runs(rig_text() + own(["power", "powder"], ""), 1))
    assert "Scale effect" in unsized.quantities[CAPTURE_WIDTH_RATIO].missing
    assert any("names 'powder', which is no result" in warning for warning in unsized.warnings)
    with pytest.raises(InputError, match=r"source 'Scale effect'.*either u"):
        parse_rig(rig_text() + own(["power"], "u = 1\nhalf_width = 1"))
