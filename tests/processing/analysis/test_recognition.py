from contextlib import suppress

import numpy as np
import pytest

from config.errors import NoResultError
from config.wave import parse_wave
from processing.signals.setup import Selection
from tests.processing.drawn import MAKERS, draw, outcome
from tests.processing.records import analyse, analyser_for, channel, clock
from tests.processing.seas import flume, sea

T = clock(90, 50.0)
WAVE = 0.03 * np.sin(2 * np.pi * T / 1.4)
RIGS = [flume(), channel("wp"), channel("unknown", "other")]


@pytest.mark.parametrize("rig", RIGS)
@pytest.mark.parametrize(
    "series",
    [
        WAVE * np.clip((T - 20) / 14, 0, 1) * np.clip((80 - T) / 14, 0, 1),
        WAVE * np.clip((T - 5) / 2, 0, 1) * np.exp(-np.clip(T - 25, 0, None) / 7),
        WAVE * (1 + 0.25 * np.sin(2 * np.pi * T / 12)),
        WAVE * np.linspace(1, 0.8, len(T)) + 0.002 * T,
        WAVE + 0.025 * np.sin(4 * np.pi * T / 1.4 + 1),
        WAVE + np.random.default_rng(1).normal(0, 0.01, len(T)),
    ],
    ids=["ramps", "dying away", "beating", "drift", "harmonic", "noise"],
)
def test_imperfect_regular_waves_are_regular(series, rig):
    assert analyse([series], rig, 50.0).kind == "regular"


@pytest.mark.parametrize("rig", RIGS)
@pytest.mark.parametrize(("seconds", "gamma"), [(45, 1), (60, 3.3), (200, 7)])
def test_every_draw_of_a_sea_is_irregular(rig, seconds, gamma):
    draws = [sea(seconds, rate_hz=20.0, seed=n, gamma=gamma, gaussian=True) for n in range(25)]
    assert {analyse([draw.series()], rig, 20.0).kind for draw in draws} == {"irregular"}


@pytest.mark.parametrize("kind", ["regular", "irregular"])
def test_waves_that_are_just_arriving_pass_for_nothing_else(kind):
    waves = WAVE if kind == "regular" else sea(90, rate_hz=50.0).series()
    noise = np.random.default_rng(1).normal(0, 1e-4, len(T))
    live = analyser_for([waves * np.clip((T - 9) / 3, 0, 1) + noise], channel("wp"), 50.0)
    seen = []
    for now_s in range(1, 60):
        with suppress(NoResultError):
            seen.append(live.result(None, now_s, final=False).kind)
    assert seen[-1] == kind
    assert set(seen) <= {"regular", kind}


def test_the_selection_overrides_the_rig_and_the_rig_the_target():
    target = parse_wave("jonswap:Hs=0.08,Tp=1.4")
    assert analyse([WAVE], flume(), 50.0, target=target).kind == "irregular"
    analyser = analyser_for([WAVE], flume(more='kind = "regular"'), 50.0, target=target)
    assert analyser.result().kind == "regular"
    assert analyser.result(Selection(kind="irregular")).kind == "irregular"


@pytest.mark.parametrize("kind", MAKERS)
def test_drawn_records_are_recognised_or_doubted(kind):
    outcomes = [outcome(draw(kind, seed)) for seed in range(1000, 1008)]
    assert sum(found == kind for found, _ in outcomes) >= 7
    assert all(warned for found, warned in outcomes if found != kind)
