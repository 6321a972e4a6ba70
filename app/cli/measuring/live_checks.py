"""`tankdaq calibrate shunt`, and the other readings that `calibrate` takes from the card."""

import json
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

import click

from config.errors import FaultError, InputError, TankdaqError
from config.rig import Rig
from daq.campaign import Campaign, open_campaign
from processing.physics.fluids import unmeasured_water_warning, with_water_at

if TYPE_CHECKING:
    from app.workflows.live.station import Station

_POLL_S = 0.05
_WATER_S = 1.0


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@click.option("--channel", "names", multiple=True, help="Only this bridge; may be repeated.")
@click.option("--by-hand", is_flag=True, help="You connect the resistor, and not the card.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
def shunt(folder: Path, names: tuple[str, ...], by_hand: bool, as_json: bool) -> None:
    """Check the bridges of the campaign DIR with a shunt resistor, and keep the result."""
    from app.presentation.calibration.figures import shunt_line, shunt_verdict
    from app.workflows.calibration.shunting import Shunting

    with _sampling(open_campaign(folder)) as station:
        shunting, said = Shunting(station, names, by_hand), ""
        while (checks := shunting.update()) is None:
            if shunting.text != said:
                click.echo(said := shunting.text, err=True)
            _wait(station)
    if as_json:
        found = [
            asdict(check)
            | {"made": check.made.isoformat(), "expected_mv_v": check.expected_mv_v}
            | {"error": check.error, "passed": not check.fault}
            for check in checks
        ]
        click.echo(json.dumps({"checks": found}, indent=1, allow_nan=False))
    else:
        click.echo("\n".join(map(shunt_line, checks)))
    if any(check.fault for check in checks):
        raise FaultError(shunt_verdict(checks))


def with_water_now(campaign: Campaign, rig: Rig) -> Rig:
    """Return the rig with the temperature that its thermometer reads now; warn if it gives none."""
    try:
        with _sampling(campaign) as station:
            while station.preview and station.preview.now_s < _WATER_S:
                _wait(station)
            water_c = station.water_c
    except TankdaqError as error:
        click.echo(f"Warning: {error}", err=True)
        water_c = None
    if water_c is None:
        click.echo(f"Warning: {unmeasured_water_warning(rig.tank)}", err=True)
    return with_water_at(rig, water_c)


@contextmanager
def _sampling(campaign: Campaign) -> Iterator["Station"]:
    """Yield a station that is ready, and release the card afterwards."""
    from app.workflows.live.states import State
    from app.workflows.live.station import Station

    with closing(Station(campaign)) as station:
        station.connect()
        while station.state is not State.READY:
            _wait(station)
        yield station


def _wait(station: "Station") -> None:
    """Wait for a moment, and raise any failure of the card."""
    from app.workflows.live.states import Notice
    from daq.recorder.messages import Failed

    station.beat()
    time.sleep(_POLL_S)
    for news in station.news():
        if isinstance(news, Failed):
            raise (InputError if news.exit_status == 2 else FaultError)(news.text)
        if isinstance(news, Notice) and news.level == "error":
            raise FaultError(news.text)
