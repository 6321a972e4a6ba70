"""`tankdaq budget`."""

import json
from pathlib import Path

import click

from app.cli.printing import print_table, print_warnings
from app.presentation.pretest import HEADINGS, output_rows, pretest_document, sweep_rows
from config.errors import InputError
from config.pretest import parse_budget
from config.rig import preset_text
from config.text import read_text
from processing.uncertainty.distributions import DEFAULT_TRIALS
from processing.uncertainty.pretest.propagation import Propagation, propagate


@click.command("budget")
@click.argument("model", required=False, type=click.Path(path_type=Path))
@click.option("--trials", default=DEFAULT_TRIALS, show_default=True, help="Monte Carlo trials.")
@click.option("--seed", default=0, type=click.IntRange(min=0), help="Seed the random draws.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
@click.option("--study", is_flag=True, help="Run the bundled study of OWC power instead.")
@click.option("--example", is_flag=True, help="Print that study's file, to start your own from.")
def command(
    model: Path | None, trials: int, seed: int, as_json: bool, study: bool, example: bool
) -> None:
    """Propagate the uncertainties in MODEL, a TOML file of inputs and equations."""
    if example:
        click.echo(preset_text("owc-study"), nl=False)
        return
    if study == (model is not None):
        raise InputError("Name a budget file, or give --study. --example prints one to start from.")
    text = read_text(model) if model else preset_text("owc-study")
    found = propagate(parse_budget(text, str(model)), trials, seed)
    if as_json:
        click.echo(json.dumps(pretest_document(found), indent=1, allow_nan=False))
    else:
        _print(found)


def _print(found: Propagation) -> None:
    if found.budget.title:
        click.echo(f"{found.budget.title}\n")
    print_table(HEADINGS, output_rows(found))
    for name, output in found.outputs.items():
        shares = sorted(output.shares.items(), key=lambda pair: -pair[1])
        if texts := [f"{source} {100 * share:.0f} %" for source, share in shares if share >= 0.005]:
            click.echo(f"\nVariance of {name}: {', '.join(texts)}")
    if sweep := found.budget.sweep:
        click.echo(f"\nU95 in per cent, against {sweep.input}:")
        headings, *rows = sweep_rows(found)
        print_table(headings, rows)
    print_warnings(found.warnings)
