"""`tankdaq analyse`."""

import json
from pathlib import Path
from typing import get_args

import click

from app.results.document import assessment_document
from app.results.summary import HEADINGS, caption, summary_rows
from app.workflows.analysing import analyse_run
from config.errors import InputError
from config.text import parse_number
from config.wave import RunKind
from processing.uncertainty.assessment import Assessment, assess


@click.command("analyse")
@click.argument("runs", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option("--window", metavar="FROM:TO", help="Seconds from the first sample.")
@click.option("--kind", type=click.Choice(get_args(RunKind)), help="Analyse the run as this.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON, in SI units.")
def command(
    runs: tuple[Path, ...], window: str | None, kind: RunKind | None, as_json: bool
) -> None:
    """Give the results of RUNS, with their uncertainty. Several runs are taken as repeats.

    Without --window, the one saved beside a run is used, or else the steady part is found.
    """
    if len({path.resolve() for path in runs}) < len(runs):
        raise InputError("A run is named twice, and is no repeat of itself. Name each once.")
    window_s = parse_window(window) if window else None
    assessment = assess([analyse_run(path, window_s, kind) for path in runs])
    if as_json:
        click.echo(json.dumps(assessment_document(assessment), indent=1, allow_nan=False))
    else:
        _print(assessment)


def parse_window(text: str) -> tuple[float, float]:
    start, colon, end = text.partition(":")
    if not colon:
        raise InputError(f"The window '{text}' needs a colon. Write it like 5:55, in seconds.")
    window_s = parse_number(start, "The window's start"), parse_number(end, "The window's end")
    if not 0 <= window_s[0] < window_s[1]:
        raise InputError(f"The window '{text}' must run forwards from 0 or later, like 5:55.")
    return window_s


def _print(assessment: Assessment) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table

    console = Console(markup=False, highlight=False, emoji=False)
    table = Table(*HEADINGS, box=box.SIMPLE_HEAD, pad_edge=False)
    for row in summary_rows(assessment):
        table.add_row(*row.cells)
    console.print(caption(assessment))
    console.print(table)
    for warning in assessment.warnings:
        console.print(f"Warning: {warning}")
