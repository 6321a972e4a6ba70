"""Tables and warnings in the terminal. Users' text is never read as markup."""

from collections.abc import Iterable, Sequence

import click

from app.presentation.layout import plain_table


def print_table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    click.echo(plain_table(headings, rows))


def print_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        click.echo(f"Warning: {warning}")
