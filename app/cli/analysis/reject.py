"""`tankdaq reject`."""

from pathlib import Path

import click

from app.workflows.runs import rejecting
from app.workflows.runs.analysing import analyse_run
from config.errors import InputError
from daq.campaign.choices import load_choices
from daq.runs.file import Run


@click.command("reject")
@click.argument("run", type=click.Path(path_type=Path))
@click.option("--reason", default="", help="Why. It is required, and is kept in the run's log.")
@click.option("--wave", "time_s", type=float, metavar="SECONDS", help="Only the wave at this time.")
@click.option("--undo", is_flag=True, help="Restore the run or the wave.")
def command(run: Path, reason: str, time_s: float | None, undo: bool) -> None:
    """Leave RUN, or one of its waves, out of all results. The run file is not changed."""
    Run(run).close()
    if time_s is not None and undo:
        rejecting.restore_wave(run, time_s)
    elif time_s is not None:
        rejecting.reject_wave(run, analyse_run(run), time_s, reason)
    elif not undo:
        rejecting.reject_run(run, reason)
    elif load_choices(run).rejected:
        rejecting.restore_run(run, reason)
    else:
        raise InputError(f"{run.name} is not rejected. To bring back one wave, give --wave.")
    click.echo(load_choices(run).log[-1])
