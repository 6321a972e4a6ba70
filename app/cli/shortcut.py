"""`tankdaq shortcut`."""

import click

from app.workflows.shortcut import make_shortcuts


@click.command("shortcut")
def command() -> None:
    """Put tankdaq on this user's desktop and in the menu of programs, to start with no terminal."""
    click.echo(make_shortcuts())
