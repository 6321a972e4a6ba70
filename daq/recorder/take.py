"""One run, from the request to its last sample."""

import secrets
from collections.abc import Callable
from contextlib import ExitStack
from datetime import UTC, datetime

from config.errors import FaultError, InputError
from config.rig import Rig, parse_rig
from daq.campaign import Campaign
from daq.recorder.folder import lock_runs, next_run_path, require_room
from daq.recorder.messages import Ended, RunRequest, Started
from daq.recorder.saving import Saving
from daq.recorder.wire import Report, Written
from daq.runs.header import Event, RunHeader
from daq.sources.source import Block, Source, SourceInfo, Stimulus
from daq.storage import write_fault


class Take:
    """Holds the campaign's lock until `finish`."""

    def __init__(
        self,
        campaign: Campaign,
        sampled: Rig,
        source: Source,
        info: SourceInfo,
        request: RunRequest,
        report: Callable[[Report], None],
    ) -> None:
        rig = parse_rig(request.rig_text)
        if rig.names != sampled.names:
            raise InputError(
                "The rig's channels have changed since sampling began. Open the campaign again."
            )
        self._limit = _sample_limit(request.seconds, info.rate_hz)
        self._rate_hz = info.rate_hz
        self._report = report
        seed = secrets.randbits(31) if request.seed is None else request.seed
        stimulus = Stimulus(rig, request.condition.target, seed, request.condition.with_model)
        header = RunHeader(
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
        with ExitStack() as held:
            held.enter_context(_lock(campaign))
            require_room(campaign, info.rate_hz * len(rig.channels), request.seconds)
            source.begin_run(stimulus)
            try:
                self._saving = Saving(next_run_path(campaign, request.condition), header)
            except BaseException:
                source.end_run()
                raise
            self._lock = held.pop_all()
        report(Started(self._saving.path, header))

    @property
    def ends_itself(self) -> bool:
        return self._limit is not None

    @property
    def done(self) -> bool:
        return self._saving.count == self._limit

    @property
    def time_s(self) -> float:
        return self._saving.count / self._rate_hz

    @property
    def saved_samples(self) -> int:
        return self._saving.synced

    def add(self, block: Block) -> None:
        room = None if self._limit is None else self._limit - self._saving.count
        self._saving.append(block.samples[:room])
        self._report(Written(self._saving.count))

    def add_event(self, event: Event) -> None:
        self._saving.add_event(event)

    def sync(self) -> None:
        self._saving.sync()

    def finish(self, cause: str) -> Ended:
        with self._lock:
            return self._saving.finish(cause)


def _sample_limit(seconds: float | None, rate_hz: float) -> int | None:
    if seconds is None:
        return None
    if not 0.5 < seconds * rate_hz < 2**62:
        raise InputError(
            f"A run cannot last {seconds:g} s. Give a time of at least one sample "
            f"({1 / rate_hz:g} s), or none to record until it is stopped."
        )
    return round(seconds * rate_hz)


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
