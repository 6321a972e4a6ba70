"""`tankdaq spacing`."""

import json

import click

from app.presentation.analysis.spacing import layout_text
from config.text import parse_number
from processing.analysis.reflection.spacing import propose_layout


@click.command("spacing")
@click.option("--depth", required=True, metavar="METRES", help="The water depth at the probes.")
@click.option(
    "--periods",
    required=True,
    metavar="FROM:TO",
    help="In seconds, or a single period. For a sea, give 0.5 to 1.4 times Tp.",
)
@click.option("--probes", default=3, show_default=True, help="How many there are.")
@click.option("--span", metavar="METRES", help="The longest row that there is room for.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON, in SI units.")
def command(depth: str, periods: str, probes: int, span: str | None, as_json: bool) -> None:
    """Propose where to put probes in line, so that no period of a test is singular."""
    first, _, last = periods.partition(":")
    layout = propose_layout(
        (parse_number(first, "The period"), parse_number(last or first, "The longest period")),
        parse_number(depth, "The depth"),
        probes,
        None if span is None else parse_number(span, "The span"),
    )
    document = {
        "positions_m": layout.positions_m,
        "least_separation": float(layout.separations.min()),
        "singular_periods_s": layout.singular_s,
    }
    click.echo(json.dumps(document, indent=1) if as_json else layout_text(layout))
