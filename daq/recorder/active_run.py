"""The active run: one run in the recorder, from its request to its last sample."""

import secrets
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from datetime import UTC, datetime, timedelta

from config.errors import FaultError, InputError
from config.rig import Rig
from config.rig.inputs import INPUT_KEYS
from daq.campaign import Campaign
from daq.recorder.counting import WaveCounter
from daq.recorder.disk.folder import lock_runs, next_run_path, require_room
from daq.recorder.disk.saving import RunSaver
from daq.recorder.messages import Armed, Disarmed, Ended, Extended, Preview, RunRequest, Started
from daq.recorder.trigger import Trigger
from daq.recorder.wire import Report, Written
from daq.runs.header import Event, RunHeader
from daq.sources.source import Block, Source, SourceInfo, Stimulus
from daq.storage import write_fault
from processing.arrays import Floats

# With no one left to stop it, a run that counts waves gives up when none has come for this long.
_MOST_QUIET_S = 120.0
# These keys of an input describe its sensor, and the card is never told them.
_SENSOR_KEYS = ("loop", "sensor_range", "pulses_per_rev", "corner_hz", "time_constant_s")


class ActiveRun:
    """The run that is armed or being recorded.

    It holds the campaign's lock until `finish`. It has no file until it is triggered.
    """

    def __init__(
        self,
        campaign: Campaign,
        sampled: Rig,
        source: Source,
        info: SourceInfo,
        request: RunRequest,
        report: Callable[[Report], None],
    ) -> None:
        self.request = request
        self._campaign = campaign
        self._source = source
        self._report = report
        self._rate_hz = info.rate_hz
        seed = secrets.randbits(31) if request.seed is None else request.seed
        self._header = header = RunHeader(
            request.rig_text,
            info,
            datetime.now(UTC),
            request.calibrations,
            request.zero,
            request.condition,
            request.operator,
            seed if info.simulated else None,
            warnings=request.warnings,
        )
        rig = header.rig
        if _wiring(rig) != _wiring(sampled):
            raise InputError(
                "The rig's channels or rate have changed since sampling began. Open the campaign "
                "again."
            )
        self._trigger = None if rig.acquisition.start == "manual" else Trigger(header)
        self._limit = _sample_limit(request.seconds, info.rate_hz, self._trigger)
        self._counter = None if request.waves is None else WaveCounter(header, request.waves)
        self._saving: RunSaver | None = None
        self._fired = False
        self._origin = 0  # the source's index of the run's first sample
        self._held: list[Event] = []  # until there is a file
        with ExitStack() as held:
            held.enter_context(_lock(campaign))
            require_room(campaign, info.rate_hz * len(rig.inputs), _expected_s(request))
            condition = request.condition
            source.begin_run(Stimulus(rig, condition.target, seed, condition.with_model))
            if self._trigger:
                report(Armed(self._trigger.description))
            else:
                try:
                    self._begin(0, 0)
                except BaseException:
                    source.end_run()
                    raise
            self._lock = held.pop_all()

    @property
    def armed(self) -> bool:
        return self._saving is None

    @property
    def ends_itself(self) -> bool:
        """Whether the run will stop without a command, after its time or number of waves."""
        counting = self._counter is not None and self._counter.quiet_s < _MOST_QUIET_S
        return not self.armed and (self._limit is not None or counting)

    @property
    def done(self) -> bool:
        return self.count == self._limit

    @property
    def count(self) -> int:
        return self._saving.count if self._saving else 0

    @property
    def time_s(self) -> float:
        return self.count / self._rate_hz

    @property
    def saved_samples(self) -> int:
        return self._saving.synced if self._saving else 0

    @property
    def waves(self) -> int | None:
        return self._counter.count if self._counter else None

    def fire(self) -> None:
        """Trigger at the next sample."""
        self._fired = True

    def extend(self, by: int | None) -> None:
        """Add seconds or waves to the run's length. With None, it goes on until it is stopped."""
        seconds, waves = self.request.seconds, self.request.waves
        if by is None:
            seconds = waves = self._counter = None
        elif self._counter:
            waves = self._counter.wanted = self._counter.wanted + by
        elif seconds:
            seconds += by
        self.request = replace(self.request, seconds=seconds, waves=waves)
        self._limit = _sample_limit(seconds, self._rate_hz, None)
        self._report(Extended(seconds, waves))

    def add(self, block: Block) -> list[Event]:
        """Save a block, or search it for the trigger while the run is armed.

        If the block holds the trigger, return the events up to the trigger, for the caller to save.
        """
        if self._saving or not self._trigger:
            self._origin = block.first - self.count
            self._append(block.samples)
            return []
        row = 0 if self._fired else self._trigger.find(block)
        if row is None:
            self._trigger.keep(block.samples)
            if len(block.samples):
                self._report(Preview(block.samples))
            return []
        row, late = max(0, row), max(0, -row)
        self._trigger.keep(block.samples[:row])
        before = self._trigger.last(self._trigger.pre_rows + late)
        rows = sum(map(len, before))
        self._origin = block.first + row - rows
        self._begin(rows + len(block.samples) - row, max(0, rows - row))
        for samples in (*before, block.samples[row:]):
            self._append(samples)
        cause = "hand" if self._fired else self._trigger.description
        self._trigger = None
        time_s = max(0, rows - late) / self._rate_hz
        return [*self._held, Event(time_s, "trigger", f"Started by {cause}.")]

    def output_event(self, earliest: float, latest: float) -> Event:
        """Return the event of the run output's rise, between these indices of the source."""
        from_s, to_s = ((index - self._origin) / self._rate_hz for index in (earliest, latest))
        time_s = min(max(0.0, (from_s + to_s) / 2), self.time_s)
        within_s = max(time_s - from_s, to_s - time_s)
        line = self._header.rig.acquisition.run_output
        text = f"The run output {line} went high at {time_s:.4f} s ± {within_s * 1e3:.3g} ms."
        return Event(time_s, "trigger", text, check="run_output", within_s=within_s)

    def add_event(self, event: Event) -> None:
        """Save an event. While armed, keep only notes and warnings, for the run's start."""
        if self._saving:
            self._saving.add_event(event)
        elif event.kind in ("note", "warning") and event not in self._held:
            self._held.append(event)

    def sync(self) -> None:
        if self._saving:
            self._saving.sync()

    def finish(self, cause: str) -> Ended | Disarmed | None:
        with self._lock:
            if self._saving:
                return self._saving.finish(cause)
            return None if cause else Disarmed()

    def _begin(self, rows_ago: int, previewed: int) -> None:
        started = datetime.now(UTC) - timedelta(seconds=rows_ago / self._rate_hz)
        header = replace(self._header, started=started)
        self._saving = RunSaver(next_run_path(self._campaign, header.condition), header)
        self._report(Started(self._saving.path, header, previewed))
        self._source.raise_output()

    def _append(self, samples: Floats) -> None:
        assert self._saving
        samples = samples[: None if self._limit is None else self._limit - self.count]
        if self._counter and len(samples) and (length := self._counter.feed(samples)):
            samples, self._limit = samples[: length - self.count], length
        self._saving.append(samples)
        self._report(Written(self.count))


def _wiring(rig: Rig) -> list[object]:
    """Return the settings that cannot change without opening the source again."""
    card = rig.acquisition
    keys = ["name", "input", "measurement", *(key for key in INPUT_KEYS if key not in _SENSOR_KEYS)]
    inputs = [[getattr(channel, key) for key in keys] for channel in rig.inputs]
    trigger = [card.trigger_input, card.trigger_edge, card.trigger_filter_s]
    return [card.backend, card.rate_hz, trigger, card.run_output, card.run_output_echo, inputs]


def _sample_limit(seconds: float | None, rate_hz: float, trigger: Trigger | None) -> int | None:
    if seconds is None:
        return None
    if not 0.5 < seconds * rate_hz < 2**62:
        fix = (
            "a shorter time"
            if seconds * rate_hz > 1
            else f"at least one sample ({1 / rate_hz:g} s)"
        )
        raise InputError(
            f"A run cannot last {seconds:g} s. Give {fix}, or none to record until it is stopped."
        )
    if trigger and round(seconds * rate_hz) <= trigger.pre_rows:
        raise InputError(
            f"A run of {seconds:g} s would be over before its trigger. Make it longer than the "
            f"rig's pre_trigger_s, {trigger.pre_rows / rate_hz:g} s, which it includes."
        )
    return round(seconds * rate_hz)


def _expected_s(request: RunRequest) -> float | None:
    target = request.condition.target
    if request.seconds is None and request.waves and target and target.systems:
        return request.waves * target.systems[0].period_s
    return request.seconds


def _lock(campaign: Campaign) -> ExitStack:
    try:
        lock = lock_runs(campaign)
    except OSError as error:
        raise write_fault(campaign.runs_folder, error) from error
    if lock is None:
        raise FaultError(
            f"Another tankdaq is already recording into {campaign.folder}, or recovering a run "
            "there. Wait for it to end, or stop it."
        )
    return lock
