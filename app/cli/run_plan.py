"""`tankdaq run-plan`"""

from itertools import islice
from pathlib import Path

import click

from app.workflows.plan.simulating import simulate_plan
from daq.campaign import open_campaign


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@click.option("--fast", is_flag=True, help="Run the simulator as fast as it can go.")
@click.option("--seed", type=click.IntRange(0), default=1, metavar="N", help="For the simulator.")
@click.option("--runs", type=click.IntRange(1), metavar="N", help="Stop after so many runs.")
def command(folder: Path, fast: bool, seed: int, runs: int | None) -> None:
    """Record what is left of the plan of the campaign DIR."""
    for step, path in islice(simulate_plan(open_campaign(folder), seed), runs):
        click.echo(f"{step.row.name}: saved {path}")
