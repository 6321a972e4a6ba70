"""`tankdaq devices`"""

import json
from dataclasses import asdict
from pathlib import Path

import click

from app.presentation.cards import check_line, inventory_text, software, verdict
from config.errors import FaultError, InputError
from daq.campaign import open_campaign
from daq.sources.backends import card_backend
from daq.sources.cards import SelfTestFinding


@click.command()
@click.argument("folder", metavar="[DIR]", required=False, type=click.Path(path_type=Path))
@click.option("--self-test", "test", is_flag=True, help="Try each card, for a few seconds each.")
@click.option("--json", "as_json", is_flag=True, help="Give the report as JSON.")
def command(folder: Path | None, test: bool, as_json: bool) -> None:
    """List the NI cards found. With DIR, check that campaign's rig against them too.

    Listing is safe during a run. The self-test leaves alone a card that is in use.
    """
    rig = open_campaign(folder).rig() if folder else None
    backend = card_backend(rig.acquisition.backend if rig else None)
    inventory = backend.discover()
    problems = [str(misfit) for misfit in backend.misfits(rig, inventory.cards)] if rig else []

    def say(text: str) -> None:
        if not as_json:
            click.echo(text)

    say(inventory_text(backend, inventory))
    checks: list[SelfTestFinding] = []
    if test and inventory.cards:
        say("")
        for check in backend.self_test(inventory.cards):
            checks.append(check)
            say(check_line(check))
        say(f"\n{verdict(checks)}")
    if rig and inventory.cards:
        say("\n".join(["", *(problems or ["The rig fits these cards."])]))
    if as_json:
        report = {
            "software": software(inventory),
            "cards": [asdict(card) for card in inventory.cards],
            "checks": [asdict(check) for check in checks] if test else None,
            "rig_problems": problems if rig else None,
        }
        click.echo(json.dumps(report, indent=1))
    if (test and not checks) or (rig and not inventory.cards):
        raise FaultError(backend.no_cards)
    if failed := [check for check in checks if check.outcome == "failed"]:
        raise FaultError(f"{failed[0].card} failed '{failed[0].name}': {failed[0].finding}")
    if problems:
        raise InputError(problems[0])
