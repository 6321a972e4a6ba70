import math

import numpy as np
import pytest

from app.workflows.live.replay import FASTEST, Replay
from app.workflows.runs.analysing import analyse_run
from config.errors import NoResultError
from daq.campaign.choices import Choices, save_choices
from processing.signals.setup import Selection
from tests.app.saved_runs import EVENTS, save_run, waves


class Clock:
    now_s = 0.0

    def __call__(self):
        return self.now_s


@pytest.fixture(scope="module", params=[200.0, 1000.0])
def path(request, tmp_path_factory):
    path = tmp_path_factory.mktemp("runs") / "run.h5"
    return save_run(path, waves(40, request.param), request.param, EVENTS)


def loaded(path, *clock):
    replay = Replay(path, *clock)
    while replay.advance():
        pass
    return replay


def figures(monitor):
    """What the analyst would show now."""
    final = monitor.final
    try:
        result = monitor.analyser.result(monitor.selection, None if final else monitor.now_s, final)
    except NoResultError as error:
        return str(error), {}
    return described(result)


def described(result):
    values = {key: measure.value for key, measure in result.measures.items()}
    return (result.waves, result.warnings), values | dict(enumerate(result.average.ravel()))


def assert_same(one, other):
    assert one[0] == other[0]
    assert one[1] == pytest.approx(other[1], rel=1e-9, abs=1e-12)


@pytest.mark.parametrize("speed", [0.25, 1, 7, 1000, FASTEST])
def test_every_speed_ends_at_the_figures_of_analyse(path, speed):
    clock = Clock()
    replay = Replay(path, clock)
    replay.speed = speed
    replay.play()
    while replay.playing:
        clock.now_s += 2.3
        replay.advance()
        assert replay.position_s == pytest.approx(min(40, clock.now_s * speed))
        figures(replay.monitor)
    assert_same(figures(replay.monitor), described(analyse_run(path)))


def test_a_seek_shows_what_a_run_that_had_got_only_so_far_showed(path, tmp_path):
    replay = loaded(path)
    rate_hz = replay.run.rate_hz
    figures(replay.monitor)
    for time_s in (31.0, 3.0, 22.5, 37.0):
        replay.seek(time_s)
        then = loaded(
            save_run(
                tmp_path / f"{time_s}.h5", waves(40, rate_hz)[: int(time_s * rate_hz)], rate_hz
            )
        )
        then.monitor.length_s = math.inf  # it is still being recorded
        assert_same(figures(replay.monitor), figures(then.monitor))
        assert np.array_equal(replay.monitor.raw(1), then.monitor.raw(1))
        assert replay.events == [event for event in EVENTS if event.time_s <= time_s]
    replay.seek(math.inf)
    assert any("wp is clipping" in warning for warning in figures(replay.monitor)[0][1])


def test_a_step_pauses_and_stays_within_the_run(path):
    replay = loaded(path, Clock())
    replay.play()
    replay.step(2.5)
    assert (replay.playing, replay.position_s) == (False, 2.5)
    replay.step(-10)
    assert replay.position_s == 0


def test_new_choices_are_taken_up_where_the_replay_stands(tmp_path):
    replay = loaded(path := save_run(tmp_path / "run.h5", waves()))
    replay.seek(45)
    save_choices(path, Choices(Selection((20, 30))))
    replay.reload()
    assert replay.monitor.selection.window_s == (20, 30)
    save_choices(path, Choices(settings={"tank.depth_m": 2.0}))
    replay.reload()
    assert (replay.monitor.setup.rig.tank.depth_m, replay.position_s) == (2.0, 45)


def test_closing_ends_the_analysis(path):
    replay = loaded(path)
    replay.close()
    assert figures(replay.monitor)[0] == "The replay was closed."
