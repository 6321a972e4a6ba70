"""`tankdaq record`"""

import json
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

import click
import numpy as np
from rich import progress
from rich.console import Console

from app.workflows.preparing import prepare_run
from config.errors import FaultError, InputError, TankdaqError
from config.rig import Rig
from config.text import parse_number
from config.wave import parse_wave
from daq.campaign import open_campaign
from daq.recorder.client import Recorder
from daq.recorder.messages import (
    Ended,
    Failed,
    Happened,
    Message,
    Opened,
    Preview,
    Progress,
    RunRequest,
    Started,
)
from daq.recorder.recovery import recover
from processing.arrays import Floats
from processing.calibration.record import Zero, measure_zero

_ZERO_S = 10.0
_POLL_S = 0.1
_MOST_QUIET_S = 0.7


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@click.option("--seconds", metavar="S", help="How long to record. Without it, until Ctrl-C.")
@click.option(
    "--wave",
    metavar="TARGET",
    help="The run's target, such as regular:H=0.06,T=1.8 (the simulator's default), "
    "jonswap:Hs=0.08,Tp=1.8, decay or still. The simulator also makes it.",
)
@click.option("--without-model", is_flag=True, help="The model is out of the tank.")
@click.option("--operator", metavar="NAME", default="", help="Who is recording.")
@click.option("--zero", is_flag=True, help=f"First take a {_ZERO_S:g} s zero in still water.")
@click.option("--seed", type=click.IntRange(0, 2**63 - 1), metavar="N", help="For the simulator.")
@click.option("--fast", is_flag=True, help="Run the simulator as fast as it can go.")
@click.option("--json", "as_json", is_flag=True, help="Report progress as lines of JSON.")
def command(
    folder: Path,
    seconds: str | None,
    wave: str | None,
    without_model: bool,
    operator: str,
    zero: bool,
    seed: int | None,
    fast: bool,
    as_json: bool,
) -> None:
    """Record one run into the campaign DIR. Ctrl-C ends it and finishes the file."""
    campaign = open_campaign(folder)
    rig = campaign.rig()
    request = prepare_run(
        campaign,
        None if wave is None else parse_wave(wave),
        None if seconds is None else _duration(seconds),
        seed=seed,
        with_model=not without_model,
        operator=operator,
    )
    if fast and seconds is None:
        raise InputError("With --fast an open-ended run would fill the disk. Give --seconds.")
    with (
        _interruptions() as interrupted,
        Recorder(campaign, request.rig_text, paced=not fast, with_samples=False) as recorder,
        _Display(request, as_json) as display,
    ):
        for text in [*map(str, recover(campaign)), *request.warnings]:
            display.say(text)
        if zero:
            display.say(f"Taking a zero for {_ZERO_S:g} s; keep the water still.")
            taken = _take_zero(recorder, rig, display, interrupted)
            campaign.calibrations.add_zero(taken)
            request = replace(request, zero=taken)
        ended = _record(recorder, request, display, interrupted)
    saved = f"{ended.saved_samples:,} samples ({ended.saved_samples / display.rate_hz:.1f} s)"
    if ended.status != "complete":
        raise FaultError(f"{ended.path} was interrupted after {saved}. {ended.cause}")
    if not as_json:
        click.echo(f"Saved {saved} as {ended.path}")


def _duration(text: str) -> float:
    seconds = parse_number(text, "--seconds")
    if seconds <= 0:
        raise InputError("--seconds must be above zero. Leave it out to record until Ctrl-C.")
    return seconds


@contextmanager
def _interruptions() -> Iterator[threading.Event]:
    """Ctrl-C, or a polite kill, only sets an event, so that the file can be finished."""
    interrupted = threading.Event()
    numbers = [signal.SIGINT, signal.SIGTERM]
    if sys.platform == "win32":
        numbers.append(signal.SIGBREAK)
    with ExitStack() as restore:
        for number in numbers if threading.current_thread() is threading.main_thread() else ():
            before = signal.signal(number, lambda *_: interrupted.set())
            restore.callback(signal.signal, number, before)
        yield interrupted


class _Display(ExitStack):
    """A progress bar on a terminal's stderr, and lines of JSON on stdout if they are asked for."""

    def __init__(self, request: RunRequest, as_json: bool) -> None:
        super().__init__()
        self.rate_hz = 1.0
        self._seconds = request.seconds
        self._as_json = as_json
        self._path: Path | None = None
        self._saved = 0
        self._printed = 0.0
        console = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)
        self._bar = progress.Progress(
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(),
            progress.TextColumn("{task.completed:.0f} s saved {task.fields[state]}"),
            console=console,
            transient=True,
            redirect_stdout=False,
            disable=not console.is_terminal or (as_json and sys.stdout.isatty()),
        )
        self._task = self._bar.add_task("Starting", total=None, state="")
        if not self._bar.disable:
            self.enter_context(self._bar)

    def say(self, text: str) -> None:
        with suppress(OSError):  # nobody listens any more, which must not end the run
            self._bar.console.print(text)

    def show(self, message: Message | None) -> None:
        match message:
            case Opened(source):
                self.rate_hz = source.rate_hz
            case Started(path):
                self._path = path
                self._bar.update(self._task, description=path.name, total=self._seconds)
                if self._seconds is None and not self._as_json:
                    self.say(f"Recording {path} until Ctrl-C.")
            case Progress(saved, backlog, hours) if self._path:
                self._saved = saved
                state = f"| buffer {backlog:.0%} | disk {hours:.1f} h"
                self._bar.update(self._task, completed=saved / self.rate_hz, state=state)
            case Happened(event):
                self.say(f"{event.time_s:.1f} s, {event.kind}: {event.text}")
            case Ended(path, _, saved):
                self._path, self._saved = path, saved
        news = isinstance(message, Started | Progress | Ended)
        due = self._path and (news or time.monotonic() - self._printed > _MOST_QUIET_S)
        if due or (isinstance(message, Failed) and message.exit_status == 1):
            self._print_json()

    def _print_json(self) -> None:
        self._printed = time.monotonic()
        if self._as_json:
            run = str(self._path.absolute()) if self._path else None
            with suppress(OSError):
                click.echo(json.dumps({"run": run, "saved_samples": self._saved}))


def _messages(recorder: Recorder, display: _Display) -> Iterator[Message | None]:
    """Each is shown first, and a failure is raised. None comes when nothing has happened."""
    while True:
        for message in (*recorder.poll(_POLL_S), None):
            display.show(message)
            if isinstance(message, Failed):
                raise (InputError if message.exit_status == 2 else TankdaqError)(message.text)
            yield message


def _take_zero(
    recorder: Recorder, rig: Rig, display: _Display, interrupted: threading.Event
) -> Zero:
    blocks: list[Floats] = []
    for message in _messages(recorder, display):
        if interrupted.is_set():
            raise click.Abort
        if isinstance(message, Preview):
            blocks.append(message.samples)
            if sum(map(len, blocks)) >= _ZERO_S * display.rate_hz:
                break
    return measure_zero(rig.names, np.concatenate(blocks), display.rate_hz, datetime.now(UTC))


def _record(
    recorder: Recorder, request: RunRequest, display: _Display, interrupted: threading.Event
) -> Ended:
    if interrupted.is_set():
        raise click.Abort
    recorder.start_run(request)
    messages = _messages(recorder, display)
    while not isinstance(message := next(messages), Ended):
        if interrupted.is_set():
            interrupted.clear()
            recorder.stop_run()
    return message
