"""The recorder's work: read the source, obey commands, and save what belongs to a run."""

import time
import traceback
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from queue import Empty, SimpleQueue

from config.errors import FaultError, InputError, TankdaqError, library_fault
from config.rig import parse_rig
from daq.recorder.active_run import ActiveRun
from daq.recorder.awake import SleepBlocker
from daq.recorder.disk.folder import seconds_of_room
from daq.recorder.disk.saving import SYNC_INTERVAL_S
from daq.recorder.messages import (
    Disarmed,
    Ended,
    Failed,
    Happened,
    Opened,
    Preview,
    Progress,
    RunRequest,
    Shunted,
)
from daq.recorder.sampling import SourceReader
from daq.recorder.watching import Watcher
from daq.recorder.wire import (
    Beat,
    Close,
    Command,
    Extend,
    Fire,
    Note,
    RecorderSetup,
    Report,
    Shunt,
    Simulate,
    Stop,
    WatchAlarms,
)
from daq.runs.header import Event
from daq.sources.source import Block, Source

# Outside a run, nothing is lost by letting go of the card sooner than the rig's patience.
_IDLE_PATIENCE_S = 60.0


class Loop:
    """The recorder's main loop. It runs in one thread; only run files are closed in another.

    Closing a file can take long. `None` among the commands means that the client has died.
    """

    def __init__(
        self,
        setup: RecorderSetup,
        new_source: Callable[[], Source],
        commands: SimpleQueue[Command | None],
        report: Callable[[Report], None],
    ) -> None:
        self._campaign = setup.campaign
        self._rig = parse_rig(setup.rig_text)
        self._reader = SourceReader(new_source, self._rig.acquisition.rate_hz)
        self._watcher = Watcher(setup.rig_text)
        self._commands = commands
        self._report = report
        self._failure: Failed | None = None
        self._ticked = time.monotonic()
        self._run: ActiveRun | None = None
        self._closer = ThreadPoolExecutor(1, "closing")
        self._closing: tuple[ActiveRun, Future[Ended | Disarmed | None]] | None = None
        self._waiting: list[Command] = []  # held until the last run's file is closed
        self._awake = SleepBlocker()
        self._paced = setup.paced  # a simulation at full speed loses nothing by sleep
        self._leaving = False
        self._silent_s: float | None = None  # since the client was heard; None before a heartbeat
        self._released = False  # the card is released until a frozen client is heard again

    def run(self) -> None:
        """Loop until told to close or, if the client dies, until a self-ending run has ended."""
        try:
            self._open()
            while self._run or self._closing or not self._leaving:
                self._step()
        finally:
            self._reader.close()
            self._closer.shutdown()
            self._awake.close()

    def _step(self) -> None:
        try:
            self._collect()
            self._handle_commands()
            self._awake.update(busy=self._paced and bool(self._run or self._closing))
            if block := self._read():
                self._use(block)
            self._tick()
            self._check_heartbeat()
        except Exception as error:
            failure = _explain(error)
            if self._run is None or self._run.armed:
                self._report(failure)
            self._end(failure.text)

    def _handle_commands(self) -> None:
        while self._waiting and not self._closing:
            self._handle(self._waiting.pop(0))
        # Outside a run, a source that is down or unpaced must not make this loop spin.
        recording = self._run and not self._run.armed
        pause_s = 0.0 if recording else 0.005 if self._reader.source else 0.1
        with suppress(Empty):
            while True:
                self._handle(self._commands.get(timeout=pause_s))
                pause_s = 0.0
        if self._leaving and self._run and not self._run.ends_itself:
            self._end()

    def _handle(self, command: Command | None) -> None:
        if isinstance(command, Beat) or self._silent_s is not None:
            self._silent_s, self._released = 0.0, False
        match command:
            case Beat():
                pass
            case None | Close():
                self._leaving = True
                self._waiting.clear()
                if command:
                    self._end()
            case WatchAlarms():
                self._watcher.outside_runs = command
            case Simulate():
                self._simulate(command)
            case _ if self._closing:
                self._waiting.append(command)
            case RunRequest():
                self._start(command)
            case Shunt(names):
                self._shunt(names)
            case Fire() if self._run:
                self._run.fire()
            case Extend(by) if self._run:
                self._run.extend(by)
            case Stop():
                self._end()
            case Note(text, time_s):
                now_s = self._run.time_s if self._run else 0.0
                self._emit([Event(now_s if time_s is None else min(time_s, now_s), "note", text)])

    def _check_heartbeat(self) -> None:
        """If the client has frozen, close a run that would never end, then release the card."""
        silent_s, patience_s = self._silent_s or 0.0, self._rig.acquisition.window_patience_s
        if run := self._run:
            if silent_s > patience_s and not run.ends_itself:
                text = f"Stopped, as tankdaq's window or command was frozen for {patience_s:g} s."
                self._emit([Event(run.time_s, "warning", text)])
                self._end()
        elif silent_s > min(patience_s, _IDLE_PATIENCE_S) and not (self._closing or self._released):
            self._released = True
            self._reader.close()
            text = "tankdaq was frozen, so any run was closed and the card was released meanwhile."
            self._emit([*self._watcher.reset(), Event(0.0, "warning", text)])

    def _simulate(self, command: Simulate) -> None:
        from daq.sources.simulated import SimulatedSource

        try:
            if not isinstance(tank := self._reader.new_source(), SimulatedSource):
                raise InputError("Only the simulated tank can be controlled from here.")
            tank.apply(command.control)
        except Exception as error:
            self._report(Happened(Event(0.0, "warning", _explain(error).text)))

    def _shunt(self, names: tuple[str, ...]) -> None:
        try:
            if self._run:
                raise InputError("A shunt cannot be switched during a run. Stop the run first.")
            self._report(Shunted(self._reader.shunt(names)))
        except Exception as error:
            self._report(Shunted({}, _explain(error).text))
            if not isinstance(error, InputError):
                self._lose_source(error)

    def _start(self, request: RunRequest) -> None:
        if self._run:
            self._report(Failed("A run is being recorded already. Stop it first.", 2))
            return
        if self._reader.shunted:
            self._shunt(())
        if self._reader.source is None:
            self._failure = None  # so that the request is answered, if only with the same fault
            self._open()
        source, info = self._reader.source, self._reader.info
        if source and not self._leaving:
            self._emit(self._watcher.prepare(info, request))
            self._run = ActiveRun(self._campaign, self._rig, source, info, request, self._report)
            if not self._run.armed:
                self._emit(self._watcher.standing())

    def _end(self, cause: str = "") -> None:
        if self._run is None:
            return
        try:
            self._emit_from(self._run.time_s, self._watcher.catch_up(self._reader.info.rate_hz))
        except Exception as error:
            cause = cause or _explain(error).text
        run, self._run = self._run, None
        self._closing = run, self._closer.submit(run.finish, cause)
        if self._reader.source:
            try:
                self._reader.source.end_run()
            except Exception as error:
                self._lose_source(error)

    def _collect(self) -> None:
        """Report a run whose file has been closed."""
        if self._closing and self._closing[1].done():
            closed, self._closing = self._closing[1], None
            # A wait that a fault has ended is answered by Failed alone.
            if ended := closed.result():
                self._report(ended)
            if self._reader.source is None and self._failure:
                self._report(self._failure)

    def _open(self) -> None:
        try:
            info = self._reader.open()
        except Exception as error:
            self._lose_source(error)
        else:
            self._failure = None
            self._report(Opened(info))

    def _read(self) -> Block | None:
        if self._reader.source:
            try:
                return self._reader.read()
            except Exception as error:
                self._lose_source(error)
        elif self._reader.worth_trying and not (self._closing or self._leaving or self._released):
            self._open()
        return None

    def _lose_source(self, error: Exception) -> None:
        """Close the source, end any run, and report the fault unless it was just reported."""
        self._reader.close()
        failure = replace(_explain(error), source_down=True)
        self._end(failure.text)
        self._emit(self._watcher.reset())
        if failure != self._failure and not self._closing:
            self._report(failure)
        self._failure = failure

    def _use(self, block: Block) -> None:
        """Save or preview a block, and only then run the health checks on it."""
        run, info = self._run, self._reader.info
        first = run.count if run else 0
        if run is None:
            if len(block.samples) and not self._closing:
                self._report(Preview(block.samples))
        elif earlier := run.add(block):
            self._emit([*self._watcher.standing(), *earlier])
            first = run.count - len(block.samples)
        if run and block.output_edge and not run.armed:
            self._emit([run.output_event(*block.output_edge)])
        events = [Event(0.0, "warning", text) for text in block.warnings]
        events += self._watcher.prepare(info, run.request if run else None)
        # What follows a run's last sample must raise no alarm in it.
        rows = run.count - first if run and run.done else len(block.samples)
        events += self._watcher.feed(block.samples[:rows], info.rate_hz)
        self._emit_from(first / info.rate_hz, events)
        if run and run.done:
            self._end()
            self._emit_from(0.0, self._watcher.feed(block.samples[rows:], info.rate_hz))

    def _emit_from(self, start_s: float, events: Iterable[Event]) -> None:
        """Report and save events whose times count from `start_s` in the run."""
        recording = self._run is not None and not self._run.armed
        self._emit(
            replace(event, time_s=max(0.0, start_s + event.time_s) if recording else 0.0)
            for event in events
        )

    def _emit(self, events: Iterable[Event]) -> None:
        for event in events:
            self._report(Happened(event))
            if self._run and event.time_s <= self._run.time_s:
                self._run.add_event(event)

    def _tick(self) -> None:
        now = time.monotonic()
        # A little early, so that with blocks of 0.1 s every fifth is synced, not every sixth.
        if now - self._ticked < 0.9 * SYNC_INTERVAL_S:
            return
        if self._silent_s is not None:
            # Time in which this process stood still too is not held against the client.
            self._silent_s += min(now - self._ticked, 2 * SYNC_INTERVAL_S)
        self._ticked = now
        values_a_second = self._reader.info.rate_hz * len(self._rig.inputs)
        room_s = seconds_of_room(self._campaign, values_a_second)
        if self._run:
            self._run.sync()
        run = self._closing[0] if self._closing else self._run
        saved, waves = (run.saved_samples, run.waves) if run else (0, None)
        self._report(Progress(saved, self._reader.backlog, room_s / 3600, waves))
        if self._run and room_s == 0:
            raise FaultError(
                f"The disk that holds {self._campaign.runs_folder} is full. Free some space."
            )


def _explain(error: Exception) -> Failed:
    if isinstance(known := library_fault(error) or error, TankdaqError):
        return Failed(str(known), known.exit_status)
    traceback.print_exception(error)  # into the log
    return Failed(
        f"Unexpected {type(error).__name__} in the recorder: {error}. This is a fault in tankdaq; "
        "please report it with tankdaq.log."
    )
