"""The recorder, as the window and the command line see it."""

import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Collection, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from queue import SimpleQueue
from typing import IO, TYPE_CHECKING, Self, cast

from config.errors import InputError, TankdaqError
from config.home import log_path
from config.rig import parse_rig
from daq.campaign import Campaign
from daq.recorder.disk.follower import Follower
from daq.recorder.disk.recovery import Recovered, recover
from daq.recorder.messages import (
    Ended,
    Failed,
    Message,
    Progress,
    Recorded,
    RunRequest,
    Started,
    log_message,
)
from daq.recorder.wire import (
    Beat,
    Close,
    Command,
    Extend,
    Fire,
    Mailbox,
    Note,
    RecorderSetup,
    Report,
    Shunt,
    Simulate,
    Stop,
    WatchAlarms,
    Written,
    receive,
    send,
)
from daq.sources.backends import BACKENDS, NOTHING_TO_RECORD
from processing.calibration.record import Calibration, Zero

if TYPE_CHECKING:
    from daq.sources.simulated.controls import Control

# Not multiprocessing, which would import the caller's main module, and Qt with it, once more.
_BOOT = "import sys; sys.path[:] = sys.argv[1:]; from daq.recorder.process import main; main()"
# A recorder that is told to close and says nothing for this long is stuck in a driver.
_PATIENCE_S = 30.0
_BEAT_S = 0.5


class Recorder:
    """A client that starts a recorder process. Only `poll` and `close` block.

    Call `poll` from one thread, and the rest from any. Without `with_samples`, `poll` returns no
    Recorded messages.
    """

    def __init__(
        self, campaign: Campaign, rig_text: str, paced: bool = True, with_samples: bool = True
    ) -> None:
        self._rig = parse_rig(rig_text)
        if self._rig.acquisition.backend == "none":
            raise InputError(NOTHING_TO_RECORD)
        self._campaign = campaign
        self._with_samples = with_samples
        self._process = _spawn()
        # A pipe on Windows holds less than a rig file, so a write can wait for the process.
        self._outbox: SimpleQueue[RecorderSetup | Command | None] = SimpleQueue()
        self._sender = threading.Thread(target=self._send_commands, name="commands", daemon=True)
        self._sender.start()
        self._last_beat_at = -_BEAT_S
        self._closing = False
        self._last_heard_at = time.monotonic()
        self._mailbox = Mailbox()
        self._follower: Follower | None = None
        self._held: Report | None = None  # waits for the samples that come before it
        self._receiver = threading.Thread(
            target=self._receive_reports, name="recorder", daemon=True
        )
        self._receiver.start()
        self._send(RecorderSetup(campaign, rig_text, paced))

    @property
    def pid(self) -> int:
        """The process id. In a Windows virtual environment it is that of the launcher."""
        return self._process.pid

    @property
    def alive(self) -> bool:
        """Whether the process is running. Once it has died, only a new Recorder can record."""
        return not self._mailbox.closed

    def beat(self) -> None:
        """Send a heartbeat. After the first call, the caller's main loop must keep calling.

        After the rig's `window_patience_s` without one, a run that would never end is closed and
        the card is released. The next call opens the card again, and Opened follows.
        """
        if (now := time.monotonic()) - self._last_beat_at >= _BEAT_S:
            self._last_beat_at = now
            self._send(Beat())

    def start_run(self, request: RunRequest) -> None:
        """Request a run. Started or Failed answers, or Armed if it waits for a trigger or level."""
        self._send(request)

    def trigger(self) -> None:
        """Start an armed run now, with its pre-trigger samples."""
        self._send(Fire())

    def extend(self, by: int | None) -> None:
        """Lengthen the run by seconds or waves, or until it is stopped. Extended answers."""
        self._send(Extend(by))

    def stop_run(self) -> None:
        """Stop the run. Ended answers once the file is verified; Disarmed, if it was armed."""
        self._send(Stop())

    def note(self, text: str, time_s: float | None = None) -> None:
        """Save a note with the run, at the present moment or at an earlier `time_s`."""
        self._send(Note(text.encode(errors="replace").decode(), time_s))  # e.g. half an emoji

    def watch(
        self, calibrations: Sequence[Calibration], zero: Zero | None, handled: Collection[str] = ()
    ) -> None:
        """Set the alarms' calibrations and zero outside a run.

        The `handled` channels are being moved on purpose.
        """
        self._send(WatchAlarms(tuple(calibrations), zero, frozenset(handled)))

    def simulate(self, control: "Control") -> None:
        """Act on the simulated tank. A refusal comes back as a warning."""
        self._send(Simulate(control))

    def shunt(self, names: Collection[str]) -> None:
        """Switch on the shunt resistors of these bridges, and no others. Shunted answers.

        A run switches them off before it starts, and so does the loss of the card.
        """
        self._send(Shunt(tuple(names)))

    def poll(self, timeout_s: float) -> list[Message]:
        """Return the new messages in order. Wait up to `timeout_s` only if there are none.

        One call brings a few megabytes of a run at most. After `close`, it brings what is left.
        """
        messages: list[Message] = []
        deadline = time.monotonic() + timeout_s
        while True:
            wait_s = 0.0 if messages else max(0.0, deadline - time.monotonic())
            report, self._held = self._held or self._mailbox.take(wait_s), None
            if report is None:
                if not self.alive:
                    time.sleep(min(wait_s, 0.1))  # a caller's loop must not spin
                return messages
            if isinstance(report, Written | Ended) and (recorded := self._follow(report)):
                self._held = report
                return [*messages, recorded]
            if isinstance(report, Started) and self._with_samples:
                self._follower = Follower(report.path, len(self._rig.inputs))
            elif isinstance(report, Ended):
                self._follower = None
            if not isinstance(report, Written):
                log_message(report)
                messages.append(report)

    def close(self) -> None:
        """Finish any run, release the card, and wait for the process to go."""
        self._closing, self._last_heard_at = True, time.monotonic()
        self._send(Close())
        while self._receiver.is_alive():
            self._receiver.join(0.2)
            if time.monotonic() - self._last_heard_at > _PATIENCE_S:
                self._process.kill()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _follow(self, report: Written | Ended) -> Recorded | None:
        if self._follower is None:
            return None
        if isinstance(report, Ended):
            self._follower.path = report.path
        samples = self._follower.read(
            report.count if isinstance(report, Written) else report.saved_samples
        )
        return None if samples is None else Recorded(samples)

    def _send(self, command: RecorderSetup | Command) -> None:
        if self.alive:
            self._outbox.put(command)

    def _send_commands(self) -> None:
        # The process's death is reported by `poll`.
        with suppress(OSError), cast(IO[bytes], self._process.stdin) as pipe:
            while command := self._outbox.get():
                send(pipe, command)

    def _receive_reports(self) -> None:
        running: Started | None = None
        saved = 0
        with cast(IO[bytes], self._process.stdout) as pipe:
            for report in receive(pipe):
                self._last_heard_at = time.monotonic()
                if isinstance(report, Started | Ended):
                    running, saved = report if isinstance(report, Started) else None, 0
                elif isinstance(report, Progress):
                    saved = report.saved_samples
                self._mailbox.put(report)
        status = self._process.wait()
        self._outbox.put(None)
        self._sender.join()
        try:
            if running or status or not self._closing:
                self._report_crash(running, saved, status)
        finally:
            self._mailbox.close()

    def _report_crash(self, running: Started | None, saved: int, status: int) -> None:
        cause = f"The recorder process stopped unexpectedly (status {status})."
        try:  # a card holds its output as it was, whatever becomes of the program
            BACKENDS[self._rig.acquisition.backend].lower_output(self._rig)
        except TankdaqError as error:
            cause += f" The run output may still be high. {error}" if running else ""
        if running:
            found = [run for run in recover(self._campaign) if run.path == running.path]
            unknown = Recovered(running.path, problem="Run `tankdaq recover` to rebuild the run.")
            run = found[0] if found else unknown
            if not found and running.path.exists():  # it lived to finish the file
                self._mailbox.put(_ending_of(running.path))
            elif run.problem:
                self._mailbox.put(Ended(run.path, "interrupted", saved, f"{cause} {run.problem}"))
            else:
                self._mailbox.put(Ended(run.path, "recovered", run.samples, cause))
        advice = f"Open the campaign again; if it recurs, see {log_path()}."
        self._mailbox.put(Failed(f"{cause} {advice}", source_down=True))


def _ending_of(path: Path) -> Ended:
    from daq.runs.file import Run

    try:
        with Run(path) as run:
            return Ended(path, run.status, run.count, run.cause)
    except InputError as error:
        return Ended(path, "interrupted", 0, str(error))


def _spawn() -> subprocess.Popen[bytes]:
    with ExitStack() as stack:
        errors: IO[bytes] | int = subprocess.DEVNULL
        with suppress(OSError):
            log_path().parent.mkdir(parents=True, exist_ok=True)
            errors = stack.enter_context(log_path().open("ab"))
        # Ctrl-C must not reach the process, even before it has set its handlers.
        if sys.platform == "win32":
            flags = subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW
        else:
            flags = 0
            before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
            stack.callback(signal.pthread_sigmask, signal.SIG_SETMASK, before)
        return subprocess.Popen(
            [sys.executable, "-c", _BOOT, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=errors,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            creationflags=flags,
            pipesize=1 << 20,
        )
