import numpy as np
import pytest

from config.wave import parse_wave
from processing.results.catalogue import (
    AMPLITUDE,
    CAPTURE_WIDTH_RATIO,
    INCIDENT_HEIGHT,
    PERIOD,
    POWER,
    WAVE_POWER,
)
from processing.uncertainty.assessment import assess
from tests.processing import seas
from tests.processing.records import analyse
from tests.processing.seas import G
from tests.processing.uncertainty import flume
from tests.processing.uncertainty.flume import ROW, holds, names, rig_text, runs

FLOAT = POWER.of("float")
TRUTHS = {FLOAT: flume.POWER, WAVE_POWER: flume.WAVE_POWER, CAPTURE_WIDTH_RATIO: flume.RATIO}
PHASES = np.exp(2j * np.pi * (np.arange(4) + 0.3) / 4)


def share(assessment, key):
    return assessment.quantities[key].u95 / assessment.quantities[key].value


def test_a_window_before_the_reflection_is_back_owes_the_beach_nothing():
    stated, unstated = (
        assess(runs(rig_text(20, tolerances=text), 3, 3, beach=0.1))
        for text in ("beach_reflection = 0.1", "")
    )
    for key, truth in TRUTHS.items():
        assert stated.quantities[key] == unstated.quantities[key]
        assert holds(stated.quantities[key], truth)
        assert not names(unstated.quantities[key], "reflection")
    assert stated.verdict.state == "enough"


@pytest.mark.parametrize("phase", PHASES)
def test_a_stated_beach_is_in_the_interval_of_a_short_tanks_paired_runs(phase):
    text = rig_text(6.5, tolerances='beach_reflection = "8 %"')
    found = assess(runs(text, 3, 3, beach=0.08 * phase))
    assert all(holds(found.quantities[key], truth) for key, truth in TRUTHS.items())
    assert share(found, WAVE_POWER) == pytest.approx(0.92**-2 - 1, rel=0.05)
    assert found.verdict.state == "limited"
    assert "beach" in found.verdict.text


@pytest.mark.parametrize(("length_m", "skip_s"), [(6.5, 0), (20, 34)], ids=["short", "trimmed"])
def test_an_unknown_beach_is_named_for_just_the_results_that_it_touches(length_m, skip_s):
    found = assess(runs(rig_text(length_m), 3, 3, beach=0.08, skip_s=skip_s, seconds=55))
    touched = {key for key, quantity in found.quantities.items() if names(quantity, "beach")}
    assert {*TRUTHS, INCIDENT_HEIGHT, AMPLITUDE.of("force")} <= touched
    assert not touched & {PERIOD, AMPLITUDE.of("wp")}
    assert found.verdict.state == "incomplete"
    assert "row of probes" in found.verdict.text


@pytest.mark.parametrize("phase", PHASES)
def test_the_change_when_the_reflection_arrives_gives_its_size(phase):
    result = flume.run(rig_text(8.5), with_model=False, beach=0.07 * phase)
    assert result.returns.by_change == pytest.approx(0.07, abs=0.005)
    assert flume.run(rig_text(8.5), with_model=False).returns.by_change == 0


def test_a_row_measures_the_beach_after_its_window_and_other_conditions_use_that():
    empty = flume.run(rig_text(20, ROW), with_model=False, beach=0.09j, seconds=55)
    assert empty.returns.by_row == pytest.approx(0.09, abs=0.002)
    assert any("is not the beach's" in text and "0.09" in text for text in empty.warnings)
    trimmed = runs(
        rig_text(20, tolerances="model_reflection = 0"), beach=0.09j, skip_s=34, seconds=55
    )
    found = assess(trimmed, beach_runs=[empty])
    assert not names(found.quantities[CAPTURE_WIDTH_RATIO], "beach")
    assert share(found, FLOAT) == pytest.approx(0.91**-2 - 1, rel=0.05)


def test_the_models_reflection_is_named_or_stated_or_removed():
    alone = assess(runs(rig_text(), model=0.2))
    assert names(alone.quantities[WAVE_POWER], "from the model")
    assert not names(alone.quantities[FLOAT], "from the model")
    assert (alone.verdict.state, "without the model" in alone.verdict.text) == ("incomplete", True)
    stated = assess(runs(rig_text(tolerances="model_reflection = 0.2"), model=0.2))
    assert holds(stated.quantities[CAPTURE_WIDTH_RATIO], flume.RATIO)
    for settled in (runs(rig_text(probes=ROW), model=0.2), runs(rig_text(), 3, 3, model=0.2)):
        found = assess(settled)
        assert found.verdict.state == "enough"
        assert holds(found.quantities[CAPTURE_WIDTH_RATIO], flume.RATIO)
        assert share(found, CAPTURE_WIDTH_RATIO) < 0.03


@pytest.mark.parametrize("probes", [flume.PROBES, ROW], ids=["probe", "row"])
def test_paired_runs_allow_for_what_the_paddle_sends_back_to_the_model(probes):
    paddle = 0.5 * np.exp(2j * flume.K * flume.MODEL_M)
    found = assess(runs(rig_text(probes=probes), 3, 3, model=0.2, paddle=paddle))
    ratio = found.quantities[CAPTURE_WIDTH_RATIO]
    assert ratio.value > 1.15 * flume.RATIO
    assert holds(ratio, flume.RATIO)


def test_a_seas_reflection_cancels_unless_the_sea_repeats_as_it_returns():
    """In shallow water all frequencies take 2·d/√(g·h) to the beach and back."""
    depth_m, repeat_s = 0.05, 64

    def share(returns_after_s):
        length_m = returns_after_s * (G * depth_m) ** 0.5 / 2
        text = seas.flume(depth=depth_m).replace("[tank]", f"[tank]\nlength_m = {length_m}")
        made = seas.sea(repeat_s, ((0.004, 6.0),), rate_hz=10).series()
        target = parse_wave(f"jonswap:Hs=0.004,Tp=6,repeat={repeat_s}")
        text += "[tolerances]\nbeach_reflection = 0.1"
        run = analyse([np.tile(made, 3)], text, 10.0, target=target, with_model=False)
        (beach,) = (s for s in assess([run]).budgets[INCIDENT_HEIGHT].shares if "beach" in s.title)
        return 2**0.5 * beach.u / run.value(INCIDENT_HEIGHT)

    assert share(repeat_s / 2) < 0.025
    assert share(repeat_s) > 0.08
