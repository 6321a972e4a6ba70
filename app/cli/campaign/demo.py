"""`tankdaq demo`"""

from pathlib import Path

import click

from app.cli.campaign.report import write_and_tell
from app.cli.progress import progress_bar
from app.report.writing import Options, default_path
from app.workflows.campaign.demo import plan_demo, record_demo
from app.workflows.plan.file import load_plan
from app.workflows.plan.progress import read_progress
from app.workflows.plan.review import summary


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@click.option("--short", is_flag=True, help="Only 15 runs, for a first look.")
@click.option("--seed", type=click.IntRange(0), default=1, metavar="N", help="For the simulator.")
def command(folder: Path, short: bool, seed: int) -> None:
    """Plan, record and report a simulated campaign in the new folder DIR.

    It follows table 2 of Orphin, Nader and Penesis (2021): three wave heights at eight periods,
    and fifteen seas, each three times with the model and three times without. It takes a few
    minutes, and 1.1 GB.
    """
    campaign = plan_demo(folder, short)
    planned = read_progress(load_plan(campaign), campaign.rig_text(), [])
    click.echo(f"Planned {summary(planned)}")
    with progress_bar("Recording") as progress:
        record_demo(campaign, progress, seed)
    write_and_tell(campaign, default_path(campaign), Options(full_scale=True))
