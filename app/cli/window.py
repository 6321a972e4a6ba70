"""`tankdaq`, `tankdaq CAMPAIGN` and `tankdaq RUN.h5`."""

from pathlib import Path

import click

from app.cli.loading import collector_paused
from app.gui.display import check_display
from config.errors import InputError


@click.command("window")
@click.argument("target", required=False, type=click.Path(path_type=Path))
def command(target: Path | None) -> int:
    """Open the window on TARGET, a campaign's folder or a run; else on the last campaign."""
    if target and not target.exists():
        raise InputError(f"'{target}' is no command, campaign or run. See tankdaq --help.")
    check_display()
    with collector_paused():
        from app.gui.start import run_window

    return run_window(target)
