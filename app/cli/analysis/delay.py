"""`tankdaq delay`."""

import json
from pathlib import Path

import click

from app.cli.analysis.analyse import parse_window
from app.workflows.delay import adopt_delay, delay_in_run
from config.errors import InputError
from daq.campaign import campaign_of


@click.command("delay")
@click.argument("run", type=click.Path(path_type=Path))
@click.option(
    "--channels",
    nargs=2,
    metavar="FIRST SECOND",
    help="By default, the motion and the effort of the first take-off or chamber.",
)
@click.option("--window", metavar="FROM:TO", help="Where to look, in seconds.")
@click.option("--adopt", "adopting", is_flag=True, help="Correct for it throughout the campaign.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON, in SI units.")
def command(
    run: Path, channels: tuple[str, str] | None, window: str | None, adopting: bool, as_json: bool
) -> None:
    """Measure how far one sensor lags another, from a step or a tap that both saw in RUN."""
    campaign = campaign_of(run)
    if adopting and campaign is None:
        raise InputError(f"{run} is in no campaign. Write the delay into your rig instead.")
    delay = delay_in_run(run, channels, parse_window(window) if window else None)
    facts = {name: getattr(delay.found, name) for name in ("delay_s", "limits_s", "event_s")}
    document = {"first": delay.first, "second": delay.second, **facts}
    click.echo(json.dumps(document, indent=1) if as_json else delay.sentence)
    if adopting and campaign:
        click.echo(adopt_delay(campaign, delay), err=as_json)
