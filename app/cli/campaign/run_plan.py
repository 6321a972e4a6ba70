"""`tankdaq run-plan`"""

import time
from contextlib import closing
from itertools import count, islice
from pathlib import Path

import click

from app.cli.printing import print_warnings
from app.workflows.live.states import Notice, State
from app.workflows.live.station import Station
from app.workflows.plan.file import load_plan
from app.workflows.plan.progress import PlanProgress, read_progress
from app.workflows.plan.review import summary
from app.workflows.plan.sequence import RunSequence, SequencePhase
from app.workflows.plan.simulating import run_seed, simulate_plan
from app.workflows.runs.run_list import list_runs
from config.errors import FaultError, InputError
from daq.campaign import Campaign, open_campaign
from daq.campaign.names import highest_number
from daq.recorder.disk.recovery import recover
from daq.recorder.messages import Armed, Ended, Failed, Happened, Started
from daq.runs.header import Event
from processing.analysis.target import compare_with_target, miss_warning

_POLL_S = 0.1


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@click.option("--fast", is_flag=True, help="Simulate at full speed, each run in a settled tank.")
@click.option("--seed", type=click.IntRange(0), default=1, metavar="N", help="For the simulator.")
@click.option("--runs", type=click.IntRange(1), metavar="N", help="Stop after so many runs.")
def command(folder: Path, fast: bool, seed: int, runs: int | None) -> None:
    """Record what is left of the plan of the campaign DIR.

    For each run it waits for the tank to settle, takes a zero, records and judges. Ctrl-C ends
    the run in progress and saves it; the command takes up the plan where it stopped.
    """
    campaign = open_campaign(folder)
    print_warnings(map(str, recover(campaign)))
    progress = _progress(campaign)
    if not progress.steps:
        raise InputError(f"{folder} has no plan. Write one with `tankdaq plan`.")
    if fast:
        total = min(progress.left, runs or progress.left)
        made = enumerate(islice(simulate_plan(campaign, seed), runs), 1)
        for number, (step, path) in made:
            click.echo(f"{number} of {total}, {step.row.name}: saved {path}")
    elif progress.left:
        with closing(Station(campaign)) as station:
            _record_plan(station, seed, runs)
    click.echo(summary(_progress(campaign)))


def _progress(campaign: Campaign) -> PlanProgress:
    return read_progress(load_plan(campaign), campaign.rig_text(), list_runs(campaign))


def _record_plan(station: Station, seed: int, runs: int | None) -> None:
    campaign, sequence = station.campaign, RunSequence(station)
    station.connect()
    while station.state is not State.READY:
        _poll_station(station, sequence)
    for _ in islice(count(), runs):
        progress = _progress(campaign)
        if not progress.pending:
            return
        step = progress.pending[0]
        click.echo(f"Next: {step.row.name}, {step.row.wave} for {step.seconds:g} s.")
        sequence.start(step, progress.last, run_seed(seed, highest_number(campaign) + 1))
        shown = SequencePhase.IDLE
        while sequence.phase is not SequencePhase.IDLE:
            if sequence.phase is not shown and sequence.text:
                click.echo(sequence.text)
            shown = sequence.phase
            if sequence.needs_operator:
                if station.rig.acquisition.backend != "simulated":
                    click.confirm("Go on?", default=True, abort=True)
                sequence.proceed()
            _poll_station(station, sequence)
        if sequence.saved is None:
            raise FaultError(f"{step.row.name} was not recorded. Mend the cause, and start again.")
        _print_verdict(station)


def _poll_station(station: Station, sequence: RunSequence) -> None:
    time.sleep(_POLL_S)
    sequence.poll()
    for news in station.news():
        sequence.hear(news)
        match news:
            case Notice(text) | Happened(event=Event(text=text)):
                click.echo(text)
            case Armed(waiting_for):
                click.echo(f"Armed: waiting for {waiting_for}. Start the wavemaker.")
            case Started(path):
                click.echo(f"Recording {path}")
            case Ended(path, status, _, cause) if status != "complete":
                raise FaultError(f"{path} was {status}. {cause}")
            case Failed(text, exit_status):
                raise (InputError if exit_status == 2 else FaultError)(text)


def _print_verdict(station: Station) -> None:
    findings = station.analyst.findings
    if findings.result and findings.assessment:
        print_warnings(filter(None, [miss_warning(compare_with_target(findings.result))]))
        click.echo(findings.assessment.verdict.text)
    else:
        print_warnings([findings.notice])
