"""The loop in this process, on a source that does as each test says."""

from queue import SimpleQueue

import numpy as np
import pytest

from daq.campaign import Campaign
from daq.recorder import loop, sampling
from daq.recorder.messages import Ended, Happened, RunRequest
from daq.recorder.wire import Extend, RecorderSetup
from daq.runs.file import Run
from daq.runs.header import Condition
from daq.sources.source import Block, Source, SourceInfo
from processing.quality.alarms.monitoring import Health

RIG = '[[channel]]\nname = "wp"\nkind = "elevation"\nsensitivity = 0.025\nlimits = [-0.1, 0.1]\n'
RATE_HZ = 200


class Script(Source):
    """Delivers `metres(times)`; `spoil` may change each block."""

    def __init__(self, metres, spoil=lambda block: block):
        self._metres, self._spoil, self._count = metres, spoil, 0

    def open(self):
        return SourceInfo("Script", RATE_HZ)

    def read(self):
        first, self._count = self._count, self._count + 330
        times = np.arange(first, self._count)[:, None] / RATE_HZ
        return self._spoil(Block(first, self._metres(times) / 0.025))

    def close(self):
        pass


def wave(times):
    return 0.03 * np.sin(np.pi * times) + 1e-4 * np.sin(300 * times)


@pytest.fixture
def record(tmp_path):
    """Records for a client that has died, and gives the run with the reports."""

    def run(source, *later, **request):
        commands, reports = SimpleQueue(), []
        commands.put(RunRequest(RIG, **request))
        for command in (*later, None):
            commands.put(command)
        setup = RecorderSetup(Campaign(tmp_path), RIG, False)
        loop.Loop(setup, lambda: source, commands, reports.append).run()
        (ended,) = (report for report in reports if isinstance(report, Ended))
        with Run(ended.path) as saved:
            return saved, reports

    return run


def test_alarms_are_saved_with_their_times_and_the_run_goes_on(record):
    bump = Script(lambda t: wave(t) + 0.2 * np.exp(-(((t - 7.25) / 0.2) ** 2)))
    run, _ = record(bump, seconds=20)
    assert (run.status, run.count) == ("complete", 4000)
    assert [(e.time_s, e.kind, e.channel, e.check) for e in run.events] == [
        (pytest.approx(7), "alarm", "wp", "limit"),
        (pytest.approx(12), "cleared", "wp", "limit"),
    ]


@pytest.mark.parametrize(
    ("seconds", "at_s", "found_s"), [(7.3, 7.2, [7.0]), (7.3, 7.4, []), (0.3, 0.2, [0.0])]
)
def test_a_run_is_checked_to_its_last_sample_and_no_further(record, seconds, at_s, found_s):
    bump = Script(lambda t: wave(t) + 0.2 * np.exp(-(((t - at_s) / 0.05) ** 2)))
    run, _ = record(bump, seconds=seconds)
    assert [e.time_s for e in run.events if e.check == "limit"] == pytest.approx(found_s)


def test_a_fault_in_the_checks_costs_only_the_alarms(record, monkeypatch):
    monkeypatch.setattr(Health, "feed", lambda *_: 1 / 0)
    run, reports = record(Script(wave), seconds=20)
    assert (run.status, run.count) == ("complete", 4000)
    (warning,) = (report.event for report in reports if isinstance(report, Happened))
    assert "alarms have stopped working" in warning.text
    assert run.events == (warning,)


def test_samples_are_never_joined_across_a_gap(record):
    run, _ = record(Script(wave, lambda b: Block(b.first + (b.first > 900), b.samples)), seconds=20)
    assert (run.status, run.count) == ("interrupted", 990)
    assert "skipped samples" in run.cause


def test_a_source_that_falls_silent_has_stalled(record, monkeypatch):
    monkeypatch.setattr(sampling, "_MOST_SILENCE_S", 0.05)
    silent = Script(wave, lambda b: b if b.first < 600 else Block(660, b.samples[:0]))
    run, _ = record(silent, seconds=20)
    assert (run.status, run.count) == ("interrupted", 660)
    assert "stalled" in run.cause


def test_a_disk_that_fills_ends_the_run_while_it_can_still_be_closed(record, monkeypatch):
    monkeypatch.setattr(loop, "seconds_of_room", lambda *_: 0.0)
    monkeypatch.setattr(loop, "SYNC_INTERVAL_S", 0.0)
    run, _ = record(Script(wave), seconds=20)
    assert (run.status, run.count) == ("interrupted", 330)
    assert "is full" in run.cause


def test_real_waves_are_counted_and_not_the_wait_or_the_ripples(record):
    def late(t):
        return 0.05 + 0.003 * np.sin(19 * t) + np.where(t > 30, wave(t), 0)

    run, _ = record(Script(late), waves=10, condition=Condition("regular:H=0.06,T=1.5"))
    # The first whole wave starts at the up-crossing at 32 s, and each lasts 2 s.
    assert run.count / RATE_HZ == pytest.approx(32 + 10 * 2, abs=0.15)


def test_a_run_is_extended_in_the_unit_of_its_length(record):
    run, _ = record(Script(wave), Extend(10), Extend(30), seconds=20)
    assert run.count == 60 * RATE_HZ
    run, _ = record(Script(wave), Extend(5), waves=10)
    assert run.count / RATE_HZ == pytest.approx(2 + 15 * 2, abs=0.15)


def test_left_alone_a_count_of_waves_that_never_come_ends(record):
    run, _ = record(Script(lambda t: wave(t) / 100), waves=10)
    assert run.status == "complete"
    assert run.count / RATE_HZ == pytest.approx(120, abs=2)
