"""`tankdaq recover`"""

from pathlib import Path

import click

from config.errors import FaultError
from daq.campaign import open_campaign
from daq.recorder.disk.recovery import recover, unfinished


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
def command(folder: Path) -> None:
    """Rebuild the runs in the campaign DIR that a crash or a power cut left unfinished.

    A run that is still being recorded is left alone.
    """
    campaign = open_campaign(folder)
    found = recover(campaign)
    for run in found:
        if not run.problem:
            click.echo(str(run))
    if problems := [run.problem for run in found if run.problem]:
        raise FaultError(" ".join(problems))
    if not found:
        busy = unfinished(campaign)
        click.echo(
            f"{busy[-1]} is still being recorded, and was left alone."
            if busy
            else "No run needs recovering."
        )
