"""How long commands show their progress: a bar for people, and lines for programs."""

import os
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from daq.formats.drafts import Progress, no_progress

_MOST_LINES_WAITING = 100
_LAST_LINE_S = 5.0


@contextmanager
def progress_bar(title: str) -> Iterator[Progress]:
    """Show a progress bar on stderr, if that is a terminal, and remove it when the work ends."""
    if not sys.stderr.isatty():
        yield no_progress
        return
    from rich import progress
    from rich.console import Console

    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeRemainingColumn(),
    )
    with progress.Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(title, total=1.0)
        yield lambda done: bar.update(task, completed=done)


@contextmanager
def progress_lines() -> Iterator[Callable[[str], None]]:
    """Yield a function that prints a line of ASCII on stdout, and never blocks.

    A reader that falls behind misses old lines. At the end it gets a few seconds to read the rest.
    """
    lines: deque[str] = deque(maxlen=_MOST_LINES_WAITING)
    changed = threading.Condition()

    def put(line: str) -> None:
        with changed:
            lines.append(line)
            changed.notify()

    def take() -> str:
        with changed:
            changed.wait_for(lambda: lines)
            return lines.popleft()

    def pass_on() -> None:
        for line in iter(take, ""):
            with suppress(OSError):
                _print_unbuffered(line)

    printer = threading.Thread(target=pass_on, name="printer", daemon=True)
    printer.start()
    try:
        yield put
    finally:
        put("")
        printer.join(_LAST_LINE_S)


def _print_unbuffered(line: str) -> None:
    """Print a line past Python's buffer, where a stuck line would make the exit hang or fail."""
    if sys.stdout is sys.__stdout__:
        os.write(1, f"{line}\n".encode("ascii"))
    else:
        print(line, flush=True)
