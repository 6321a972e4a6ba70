from functools import cache

import numpy as np
import pytest

from config.errors import InputError
from config.rig import parse_rig, preset_text, with_settings
from config.wave import parse_wave
from daq.runs.file import Run
from daq.sources.simulated import SimulatedSource
from daq.sources.simulated.bench import calibrate, take_zero
from daq.sources.simulated.controls import ClearFaults, InjectFault, MoveProbes
from daq.sources.source import Stimulus
from processing.calibration.scaling import Scaling
from processing.quality.alarms.apparatus import WatchedChannels
from processing.quality.alarms.monitoring import Health

WAVE = "regular:H=0.06,T=1.8"


@cache
def preset_scaling():
    rig = parse_rig(preset_text())
    return Scaling(rig, calibrate(rig), take_zero(rig), False)


class Tank:
    """The simulated basin under watch."""

    def __init__(self, wave, with_model=True, handled=(), **settings):
        dotted = {key.replace("__", "."): value for key, value in settings.items()}
        rig = parse_rig(with_settings(preset_text(), dotted))
        self.source = SimulatedSource(rig, paced=False, block_s=2)
        info = self.source.open()
        apparatus = WatchedChannels(rig, preset_scaling(), info.rate_hz, info.ranges, with_model)
        self.health = Health(apparatus, handled)
        self.source.begin_run(Stimulus(rig, parse_wave(wave), 1, with_model))

    def watch(self, seconds, control=None):
        """What was raised, and what was cleared."""
        if control:
            self.source.apply(control)
        blocks = (self.source.read().samples for _ in range(seconds // 2))
        changes = [change for block in blocks for change in self.health.feed(block)]
        return tuple(
            {(c.check, c.channel) for c in changes if c.raised is r} for r in (True, False)
        )


@pytest.mark.parametrize(
    ("wave", "options"),
    [
        ("regular:H=0.1,T=1.46", {}),
        ("regular:H=0.1,T=2.88", {}),
        ("regular:H=0.1,T=2.88", {"chamber__owc__direction": "inhale"}),
        ("regular:H=0.1,T=1.46", {"with_model": False}),
        ("regular:H=0.1,T=1.46", {"acquisition__rate_hz": 20}),
        ("jonswap:Hs=0.08,Tp=1.8", {}),
        ("decay", {}),
    ],
)
def test_a_healthy_run_raises_none(wave, options):
    tank = Tank(wave, **options)
    assert tank.watch(50) == (set(), set())
    tank.source.end_run()
    assert tank.watch(40) == (set(), set())


@pytest.mark.parametrize(
    ("fault", "channel", "wave", "checks"),
    [
        ("clipping", "wp_phase", "still", {"clipping"}),
        ("flat", "fz", WAVE, {"flat"}),
        ("dry", "owc1", WAVE, {"dry"}),
        ("out_of_range", "wp_phase", WAVE, {"range", "drift"}),
        ("spikes", "p1", WAVE, {"spikes"}),
        ("noise", "fx", WAVE, {"noise"}),
        ("drift", "fx", "still", {"drift"}),
        ("disagreement", "owc1", WAVE, {"disagreement"}),
        ("disagreement", "p2", WAVE, {"disagreement"}),
        ("overload", "my", WAVE, {"limit", "range", "drift"}),
    ],
)
def test_each_fault_raises_its_alarm_on_its_channel_until_mended(fault, channel, wave, checks):
    tank = Tank(wave)
    tank.watch(12)
    expected = {(check, channel) for check in checks}
    assert tank.watch(26, InjectFault(channel, fault)) == (expected, set())
    assert tank.watch(16, ClearFaults()) == (set(), expected)


def test_alarms_can_be_switched_off_or_muted():
    tank = Tank("still", handled=["owc1"], alarms__off=["spikes: p1", "noise"])
    for control in (InjectFault("p1", "spikes"), InjectFault("p2", "spikes")):
        tank.source.apply(control)
    tank.source.apply(MoveProbes(("owc1",), 0.1))
    assert tank.watch(24, InjectFault("fx", "noise")) == ({("spikes", "p2")}, set())


def test_an_unknown_check_is_refused():
    with pytest.raises(InputError, match="'spike' names no check"):
        parse_rig(with_settings(preset_text(), {"alarms.off": ["spike"]}))


def watch_probes(metres, rate_hz, block=10**9):
    """Alarms, with their times, on probes of 10 V for 0.25 m that have no zero."""
    channel = '[[channel]]\nname = "wp{}"\nkind = "elevation"\nsensitivity = 0.025\n'
    rig = parse_rig("".join(map(channel.format, range(metres.shape[1]))))
    health = Health(WatchedChannels(rig, Scaling(rig, (), None, False), rate_hz, ()))
    return [
        (change.check, change.channel, (first + change.row) / rate_hz)
        for first in range(0, len(metres), block)
        for change in health.feed(metres[first : first + block] / 0.025)
        if change.raised
    ]


def sines(seconds, rate_hz, probes=1):
    """A wave of 0.04 m amplitude, and apart from it some noise."""
    times = np.arange(round(seconds * rate_hz))[:, None] / rate_hz
    noise = np.random.default_rng(1).normal(0, 5e-5, (len(times), probes))
    return 0.04 * np.sin(2 * np.pi * times / 1.8 + np.arange(probes)), noise


def test_troughs_that_leave_the_probe_are_found():
    wave, noise = sines(10, 200)
    assert watch_probes(wave + noise, 200) == []
    assert [alarm[0] for alarm in watch_probes(wave.clip(-0.03) + noise, 200)] == ["dry"]


def test_a_probe_that_gives_only_noise_among_waves_is_flat():
    wave, noise = sines(22, 200, 2)
    assert watch_probes(wave * [1, 0] + noise, 200) == [("flat", "wp1", 19.5)]


@pytest.mark.parametrize("block", [997, 3125, 10**9])
def test_one_bad_sample_at_full_rate_is_found_whatever_the_blocks(block):
    metres = np.add(*sines(4, 31_250, 2))
    metres[2 * 31_200 - 1, 1] += 0.05
    assert watch_probes(metres, 31_250, block) == [("spikes", "wp1", pytest.approx(2, abs=0.01))]


def test_noise_is_found_without_a_zero():
    wave, noise = sines(12, 200)
    noise[1200:] *= 30
    assert watch_probes(wave + noise, 200) == [("noise", "wp0", 7.5)]


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("owc-regular/0.8Hz.txt", []),
        ("flume-regular/empty-flume.csv", []),
        ("flume-irregular/r2d470.dat", ["--rate", 20]),
    ],
)
def test_real_measurements_raise_none(data, tankdaq, tmp_path, name, options):
    file, path = data / name, tmp_path / "run.h5"
    outcome = tankdaq("import", file, "-o", path, "--rig", file.with_name("rig.toml"), *options)
    assert outcome.status == 0
    with Run(path) as run:
        raw, header = run.read(0, run.count), run.header
    # As if each signal filled a third of its input's range.
    ranges = [(-limit, limit) for limit in 3 * np.abs(raw).max(axis=0)]
    assert Health(WatchedChannels(header.rig, header.scaling, run.rate_hz, ranges)).feed(raw) == []


@pytest.mark.parametrize("wave", [WAVE, "jonswap:Hs=0.08,Tp=1.8", "still"])
def test_a_healthy_run_can_end_at_any_sample_without_an_alarm(wave):
    tank = Tank(wave)
    samples = np.concatenate([tank.source.read().samples for _ in range(15)])
    for block in np.split(samples, range(1, len(samples), 37)):
        assert tank.health.feed(block) + tank.health.catch_up() == []


def test_a_spike_in_the_last_samples_is_raised_once():
    tank = Tank(WAVE)
    tank.watch(10)
    samples = tank.source.read().samples.copy()
    samples[20, 0] += 1.0
    assert tank.health.feed(samples[:30]) == []
    assert [(c.check, c.row) for c in tank.health.catch_up()] == [("spikes", -30)]
    assert tank.health.feed(samples[30:]) == []
