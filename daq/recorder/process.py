"""The recorder process: its pipes, its signals and its choice of source."""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import suppress
from queue import SimpleQueue
from typing import IO

from config.home import log_path
from config.rig import parse_rig
from daq.recorder.loop import Loop
from daq.recorder.wire import Close, Command, Mailbox, RecorderSetup, receive, send
from daq.sources.backends import BACKENDS

_LAST_REPORTS_S = 5.0


def main() -> None:
    """Run the recorder: read commands from standard input, and report on standard output."""
    commands: SimpleQueue[Command | None] = SimpleQueue()
    # What a terminal sends reaches the client too, which decides what becomes of the run.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, lambda *_: commands.put(Close()))
    if sys.platform == "win32":
        # An inherited handle does not append, and would write over what the client logs later.
        with suppress(OSError), log_path().open("ab") as log:
            os.dup2(log.fileno(), 2)
    else:
        for number in (signal.SIGHUP, signal.SIGQUIT, signal.SIGTSTP):
            signal.signal(number, signal.SIG_IGN)
    incoming, outgoing = _private_pipes()
    received = receive(incoming)
    setup: RecorderSetup | None = next(received, None)
    if setup is None:
        return
    rig = parse_rig(setup.rig_text)
    mailbox = Mailbox()
    threading.Thread(target=_receive_commands, args=(received, commands), daemon=True).start()
    sender = threading.Thread(target=_send_reports, args=(mailbox, outgoing), daemon=True)
    sender.start()
    first_names = setup.campaign.calibrations.first_names()
    new_source = BACKENDS[rig.acquisition.backend].source_maker(rig, setup.paced, first_names)
    Loop(setup, new_source, commands, mailbox.put).run()
    mailbox.close()
    sender.join(_LAST_REPORTS_S)
    # The files are closed and the card is free. A thread may still be stuck in a pipe.
    os._exit(0)


def _private_pipes() -> tuple[IO[bytes], IO[bytes]]:
    """Move the pipes off standard input and output, so that a `print` cannot garble a report.

    On Windows, loading a library can also hang while a thread waits on standard input.
    """
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    return incoming, outgoing


def _receive_commands(received: Iterator[Command], commands: SimpleQueue[Command | None]) -> None:
    try:
        for command in received:
            commands.put(command)
    finally:
        commands.put(None)


def _send_reports(mailbox: Mailbox, pipe: IO[bytes]) -> None:
    while report := mailbox.take():
        with suppress(OSError):  # the client has died
            send(pipe, report)
