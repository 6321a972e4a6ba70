"""`tankdaq export`."""

from pathlib import Path
from typing import get_args

import click

from app.cli.analysis.analyse import parse_window
from app.cli.progress import progress_bar
from app.workflows.exporting import What, export_run

_PATH = click.Path(path_type=Path)


@click.command("export")
@click.argument("run", type=_PATH)
@click.option("-o", "--output", type=_PATH, required=True, metavar="FILE", help=".csv, .mat or .h5")
@click.option(
    "--what",
    type=click.Choice(get_args(What)),
    default="samples",
    show_default=True,
    help="Every sample, a row for each wave, or the phase average.",
)
@click.option("--window", metavar="FROM:TO", help="Seconds from the first sample.")
@click.option("--force", is_flag=True, help="Replace FILE if it exists.")
def command(run: Path, output: Path, what: What, window: str | None, force: bool) -> None:
    """Write RUN for another program: calibrated, zeroed and in SI units."""
    window_s = parse_window(window) if window else None
    with progress_bar(f"Exporting {run.name}") as progress:
        export = export_run(run, output, what, window_s, force, progress)
    for warning in export.facts.warnings:
        click.echo(f"Warning: {warning}", err=True)
    click.echo(f"Wrote {output}: {export.count:,} rows of {len(export.names)} columns.")
