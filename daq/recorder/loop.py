"""The recorder's work: read the source, obey commands, and save what belongs to a run."""

import time
import traceback
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from queue import Empty, SimpleQueue

from config.errors import FaultError, TankdaqError
from config.rig import Rig
from daq.campaign import Campaign
from daq.recorder.folder import seconds_of_room
from daq.recorder.messages import Ended, Failed, Happened, Opened, Preview, Progress, RunRequest
from daq.recorder.saving import SYNC_INTERVAL_S
from daq.recorder.take import Take
from daq.recorder.wire import Close, Command, Note, Report, Stop
from daq.runs.header import Event
from daq.sources.source import Block, Source, SourceInfo

_REOPEN_INTERVAL_S = 1.0
# Sources notice their own stalls; this is for the one that does not.
_MOST_SILENCE_S = 10.0


class Loop:
    """Runs in one thread, but for the closing of a run file, which can take long.

    `None` among the commands says that the client has died.
    """

    def __init__(
        self,
        campaign: Campaign,
        rig: Rig,
        new_source: Callable[[], Source],
        commands: SimpleQueue[Command | None],
        report: Callable[[Report], None],
    ) -> None:
        self._campaign = campaign
        self._rig = rig
        self._new_source = new_source
        self._commands = commands
        self._report = report
        self._source: Source | None = None
        self._info = SourceInfo("", rig.acquisition.rate_hz)
        self._failure: Failed | None = None
        self._position = 0  # samples read since the source was opened
        self._backlog = 0.0
        self._heard = self._ticked = self._tried = time.monotonic()
        self._take: Take | None = None
        self._closer = ThreadPoolExecutor(1, "closing")
        self._closing: tuple[Take, Future[Ended]] | None = None
        self._waiting: list[Command] = []  # for the last run's file to be closed
        self._leaving = False

    def run(self) -> None:
        """Until told to close; or, if the client dies, until a run that ends itself has ended."""
        try:
            self._open()
            while self._take or self._closing or not self._leaving:
                self._step()
        finally:
            self._close_source()
            self._closer.shutdown()

    def _step(self) -> None:
        try:
            self._collect()
            self._obey_commands()
            if block := self._read():
                self._use(block)
            self._tick()
        except Exception as error:
            failure = _explain(error)
            self._end(failure.text) if self._take else self._report(failure)

    def _obey_commands(self) -> None:
        while self._waiting and not self._closing:
            self._obey(self._waiting.pop(0))
        # Outside a run, a source that is down or unpaced must not make this loop spin.
        pause_s = 0.0 if self._take else 0.005 if self._source else 0.1
        with suppress(Empty):
            while True:
                self._obey(self._commands.get(timeout=pause_s))
                pause_s = 0.0

    def _obey(self, command: Command | None) -> None:
        match command:
            case None | Close():
                self._leaving = True
                self._waiting.clear()
                if self._take and (command or not self._take.ends_itself):
                    self._end()
            case RunRequest() | Stop() | Note() if self._closing:
                self._waiting.append(command)
            case RunRequest():
                self._start(command)
            case Stop():
                self._end()
            case Note(text):
                self._happen(Event(self._time_s, "note", text))

    def _start(self, request: RunRequest) -> None:
        if self._take:
            self._report(Failed("A run is being recorded already. Stop it first.", 2))
            return
        if self._source is None:
            self._failure = None  # so that the request is answered, if only with the same fault
            self._open()
        if self._source and not self._leaving:
            self._take = Take(
                self._campaign, self._rig, self._source, self._info, request, self._report
            )

    def _end(self, cause: str = "") -> None:
        if self._take is None:
            return
        take, self._take = self._take, None
        self._closing = take, self._closer.submit(take.finish, cause)
        if self._source:
            try:
                self._source.end_run()
            except Exception as error:
                self._lose_source(error)

    def _collect(self) -> None:
        """Report a run whose file has been closed."""
        if self._closing and self._closing[1].done():
            ended, self._closing = self._closing[1], None
            self._report(ended.result())
            if self._source is None and self._failure:
                self._report(self._failure)

    def _open(self) -> None:
        try:
            self._source = self._new_source()
            self._info = self._source.open()
        except Exception as error:
            self._lose_source(error)
            return
        self._position, self._heard, self._failure = 0, time.monotonic(), None
        self._report(Opened(self._info))

    def _read(self) -> Block | None:
        if self._source is None:
            due = time.monotonic() - self._tried >= _REOPEN_INTERVAL_S
            if due and not self._closing and not self._leaving:
                self._open()
            return None
        try:
            block = self._source.read()
            if block.first != self._position:
                raise FaultError(
                    f"{self._info.description} skipped samples. Lower the rate, or close other "
                    "programs, and record again."
                )
            if len(block.samples):
                self._heard = time.monotonic()
            elif time.monotonic() - self._heard > _MOST_SILENCE_S + 2 / self._info.rate_hz:
                raise FaultError(
                    f"{self._info.description} has stalled: it sends no samples. Check its cable "
                    "and power."
                )
        except Exception as error:
            self._lose_source(error)
            return None
        self._position += len(block.samples)
        self._backlog = block.backlog
        return block

    def _lose_source(self, error: Exception) -> None:
        """End any run, and say what is wrong unless that was the last thing said."""
        self._close_source()
        self._tried, self._backlog = time.monotonic(), 0.0
        found = _explain(error)
        failure = Failed(found.text, found.exit_status, source_down=True)
        self._end(failure.text)
        if failure != self._failure and not self._closing:
            self._report(failure)
        self._failure = failure

    def _close_source(self) -> None:
        source, self._source = self._source, None
        if source:
            with suppress(Exception):  # it is broken already
                source.close()

    def _use(self, block: Block) -> None:
        if self._take:
            self._take.add(block)
        elif len(block.samples) and not self._closing:
            self._report(Preview(block.samples))
        for text in block.warnings:
            self._happen(Event(self._time_s, "warning", text))
        if self._take and self._take.done:
            self._end()

    def _happen(self, event: Event) -> None:
        self._report(Happened(event))
        if self._take:
            self._take.add_event(event)

    @property
    def _time_s(self) -> float:
        return self._take.time_s if self._take else 0.0

    def _tick(self) -> None:
        now = time.monotonic()
        # A little early, so that blocks of a tenth of a second do not make it every sixth.
        if now - self._ticked < 0.9 * SYNC_INTERVAL_S:
            return
        self._ticked = now
        room_s = seconds_of_room(self._campaign, self._info.rate_hz * len(self._rig.channels))
        if self._take:
            self._take.sync()
        take = self._closing[0] if self._closing else self._take
        self._report(Progress(take.saved_samples if take else 0, self._backlog, room_s / 3600))
        if self._take and room_s == 0:
            raise FaultError(
                f"The disk that holds {self._campaign.runs_folder} is full. Free some space."
            )


def _explain(error: Exception) -> Failed:
    if isinstance(error, TankdaqError):
        return Failed(str(error), error.exit_status)
    traceback.print_exception(error)  # into the log
    return Failed(
        f"Unexpected {type(error).__name__} in the recorder: {error}. This is a fault in tankdaq; "
        "please report it with tankdaq.log."
    )
