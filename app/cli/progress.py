"""A progress bar for long commands."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from daq.drafts import Progress, no_progress


@contextmanager
def progress_bar(title: str) -> Iterator[Progress]:
    """Shown on stderr if that is a terminal, and gone when the work ends."""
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
