"""`tankdaq init`."""

from pathlib import Path

import click

from app.workflows.campaign.creating import create_campaign


@click.command("init")
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
def command(folder: Path) -> None:
    """Make a campaign in DIR: simulated, calibrated and ready to record."""
    campaign = create_campaign(folder)
    channels = len(campaign.rig().channels)
    shown = f'"{folder}"' if " " in str(folder) else folder
    click.echo(
        f"Made a simulated campaign in {folder}, with {channels} channels calibrated and zeroed.\n"
        f"  Open the window:  tankdaq {shown}\n"
        f"  Record a run:     tankdaq record {shown} --seconds 40 --wave regular:H=0.06,T=1.8\n"
        f"  Use your own rig: edit {campaign.rig_path}"
    )
