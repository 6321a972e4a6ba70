"""`tankdaq report`"""

from pathlib import Path

import click

from app.cli.printing import print_warnings
from app.cli.progress import progress_bar
from app.presentation.campaign.fitting import RegressionTerms
from app.report.writing import Options, default_path, write_report
from config.text import counted
from daq.campaign import Campaign, open_campaign
from daq.recorder.disk.recovery import recover


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path),
    metavar="FILE.html",
    help="By default DIR/reports/report.html.",
)
@click.option("--full-scale", is_flag=True, help="Give the results at full scale, by Froude's law.")
@click.option(
    "--regress",
    multiple=True,
    metavar="NAME",
    help=(
        "A parameter to regress power in seas on; give it once for each. By default Hm0, Te "
        "and whatever else was varied."
    ),
)
@click.option("--squares/--no-squares", default=True, help="Whether the regression has squares.")
@click.option(
    "--interactions/--no-interactions",
    default=True,
    help="Whether the regression has products.",
)
@click.option("--simplify", is_flag=True, help="Drop the terms that are not significant.")
@click.option("--force", is_flag=True, help="Replace files that are not of an earlier report.")
def command(
    folder: Path,
    output: Path | None,
    full_scale: bool,
    regress: tuple[str, ...],
    squares: bool,
    interactions: bool,
    simplify: bool,
    force: bool,
) -> None:
    """Write the report of the campaign DIR as one HTML file, and its tables as CSV beside it.

    Your own prose comes from DIR/report.md, which is made if there is none.
    """
    campaign = open_campaign(folder)
    print_warnings(map(str, recover(campaign)))
    formula = RegressionTerms(regress or None, squares, interactions, simplify)
    write_and_tell(campaign, output or default_path(campaign), Options(full_scale, formula, force))


def write_and_tell(campaign: Campaign, path: Path, options: Options) -> None:
    """Write the report with a progress bar, and print its warnings and what was written."""
    with progress_bar("Analysing and writing") as progress:
        written = write_report(campaign, path, options, progress)
    results = written.results
    print_warnings(written.warnings)
    unchanged = "" if results.fresh or not results.conditions else ", all unchanged"
    runs = counted(len(results.entries), "run")
    click.echo(f"{runs}, {counted(len(results.conditions), 'condition')}{unchanged}.")
    click.echo(f"Wrote {written.page}, and {counted(len(written.tables), 'CSV table')} beside it.")
