"""`tankdaq plan`"""

from pathlib import Path
from typing import Any, get_args

import click
from click.core import ParameterSource

from app.cli.printing import print_table, print_warnings
from app.workflows.plan.file import (
    read_any_sheet,
    read_sheet,
    require_sound,
    set_aside,
    write_sheet,
)
from app.workflows.plan.generating import (
    PRESETS,
    Levels,
    Recipe,
    doubt_about_levels,
    generate,
    parse_levels,
)
from app.workflows.plan.progress import read_progress
from app.workflows.plan.review import row_warnings, summary, tank_time
from app.workflows.plan.sheet import Sheet
from app.workflows.runs.run_list import folder_warnings, list_runs
from config.errors import InputError
from config.text import parse_number
from config.wave import TRANSIENT_SHAPES, WORDS
from daq.campaign import Campaign, open_campaign
from daq.storage import replace_file
from processing.campaign.designs import Design

_MODELS = {"with": (True,), "without": (False,), "both": (False, True)}
_WAVES = ("regular", "irregular", "jonswap", "bretschneider", *TRANSIENT_SHAPES, *WORDS)


@click.command()
@click.argument("folder", metavar="[DIR]", default=".", type=click.Path(path_type=Path))
@click.option(
    "--from",
    "table",
    metavar="TABLE",
    type=click.Path(path_type=Path),
    help="Take the plan from this CSV, .xls or .xlsx file.",
)
@click.option("--preset", type=click.Choice(list(PRESETS)), help="The ITTC's suggested waves.")
@click.option("--wave", type=click.Choice(_WAVES, False), help="By default, regular.")
@click.option("--heights", metavar="LEVELS", help="H, Hs or a crest in metres, such as 0.06,0.08.")
@click.option("--periods", metavar="LEVELS", help="T or Tp in seconds; 8:16:2 is FROM:TO:STEP.")
@click.option("--paired", is_flag=True, help="Pair each height with one period, in order.")
@click.option("--full-scale", is_flag=True, help="Heights, periods and times are at full scale.")
@click.option(
    "--model",
    type=click.Choice(list(_MODELS)),
    default="with",
    help="With both, each wave is first run without the model.",
)
@click.option(
    "--factor",
    multiple=True,
    metavar="NAME=LEVELS",
    help="Your own, such as ballast=light,heavy; a key of the rig, such as "
    "orifice_area_m2=0.0008,0.0011; or direction, spreading, gamma or 'repeat time'.",
)
@click.option(
    "--design",
    type=click.Choice(get_args(Design)),
    default="randomised",
    help="By default, the full factorial in random order.",
)
@click.option("--block", multiple=True, metavar="NAME", help="A factor held within each block.")
@click.option("--count", type=int, metavar="N", help="How many conditions a random design draws.")
@click.option("--repeats", type=int, metavar="N", help="Runs of each condition (the rig's target).")
@click.option("--sequential", type=int, metavar="N", help="How many of those come in a row (2).")
@click.option("--seconds", metavar="S", help="Each run's length. By default, what its wave needs.")
@click.option(
    "--seed", type=click.IntRange(0), default=1, metavar="N", help="Seed the random order."
)
@click.option("--add", is_flag=True, help="Add to the end of the campaign's plan.")
@click.option("--replace", is_flag=True, help="Replace the campaign's plan, and keep a copy.")
@click.option("--decimal-comma", is_flag=True, help="For an Excel that writes 1,5 and semicolons.")
@click.option("--dry-run", is_flag=True, help="Show the plan, and write nothing.")
@click.option("--pause", metavar="S", help="The time between runs, for the estimate of tank time.")
@click.pass_context
def command(context: click.Context, /, folder: Path, pause: str | None, **given: Any) -> None:
    """Write the test plan of the campaign DIR. With no options, check it and show its progress."""
    campaign = open_campaign(folder)
    path = campaign.plan_path
    campaign.rig()
    pause_s = None if pause is None else max(0.0, parse_number(pause, "--pause"))
    if all(context.get_parameter_source(name) is ParameterSource.DEFAULT for name in given):
        sheet = read_sheet(path)
        if not sheet.rows:
            raise InputError(
                f"{folder} has no plan yet. Give --heights and --periods, or a --preset."
            )
        _show(campaign, sheet, pause_s, with_rows=True)
        return
    if given["add"] and given["replace"]:
        raise InputError("Give --add or --replace, not both.")
    old = Sheet() if given["replace"] else read_sheet(path)
    if old.rows and not (given["add"] or given["dry_run"]):
        raise InputError(f"{path} holds a plan already. Give --add or --replace.")
    fresh = Sheet(delimiter=";" if given["decimal_comma"] else ",")
    onto = old if given["add"] and old.headings else fresh
    require_sound(onto.check(campaign.rig_text()), str(path))
    if given["table"]:
        sheet = _taken_from(given["table"], campaign, onto)
        chosen = (
            n for n in given if context.get_parameter_source(n) is not ParameterSource.DEFAULT
        )
        if set(chosen) - {"table", "add", "replace", "dry_run"}:
            raise InputError("--from takes the plan as it is. Leave out the options that make one.")
    else:
        sheet = generate(_recipe(campaign, given), campaign.rig_text(), onto)
    if not given["dry_run"]:
        if given["replace"] and path.exists():
            click.echo(f"Kept the old plan as {set_aside(path)}")
            replace_file(path, sheet.data())
        else:
            write_sheet(path, sheet, old)
        click.echo(f"Wrote {path}")
    _show(campaign, sheet, pause_s, with_rows=given["dry_run"])


def _taken_from(table: Path, campaign: Campaign, onto: Sheet) -> Sheet:
    sheet = read_any_sheet(table)
    if not sheet.rows:
        raise InputError(f"{table} has no conditions. Check that it is the right file.")
    require_sound(sheet.check(campaign.rig_text()), str(table))
    if onto.headings:
        sheet = onto.with_sheet(len(onto.rows), sheet, campaign.rig())
        require_sound(sheet.check(campaign.rig_text()), str(campaign.plan_path))
    return sheet


def _levels(text: str, what: str) -> Levels:
    levels = parse_levels(text, what)
    if doubt := doubt_about_levels(text, what):
        click.echo(f"Warning: {doubt} It was read as {'; '.join(levels)}.", err=True)
    return levels


def _recipe(campaign: Campaign, given: dict[str, Any]) -> Recipe:
    factors = {}
    for text in given["factor"]:
        name, _, levels = (part.strip() for part in text.partition("="))
        if name in factors:
            raise InputError(f"--factor {name} is given twice. Give all its levels at once.")
        factors[name] = _levels(levels, f"--factor {name}")
    repeats, seconds = given["repeats"], given["seconds"]
    return Recipe(
        wave=given["wave"] or "",
        heights=_levels(given["heights"] or "", "--heights"),
        periods=_levels(given["periods"] or "", "--periods"),
        paired=given["paired"],
        preset=given["preset"],
        full_scale=given["full_scale"],
        models=_MODELS[given["model"]],
        factors=factors,
        design=given["design"],
        blocks=given["block"],
        count=given["count"],
        repeats=campaign.rig().targets.runs if repeats is None else repeats,
        sequential=given["sequential"],
        length_s=None if seconds is None else parse_number(seconds, "--seconds"),
        seed=given["seed"],
    )


def _show(campaign: Campaign, sheet: Sheet, pause_s: float | None, with_rows: bool) -> None:
    plan, runs = sheet.check(campaign.rig_text()), list_runs(campaign)
    require_sound(plan, str(campaign.plan_path))
    progress = read_progress(plan, campaign.rig_text(), runs)
    if with_rows:
        factors = list(dict.fromkeys(name for row in plan.rows for name in row.factors))
        print_table(
            ("Row", "Name", "Wave in the tank", "Model", "Length", *factors, "Done"),
            (
                (
                    str(step.row.number),
                    step.row.name,
                    str(step.row.wave),
                    "in" if step.row.with_model else "out",
                    f"{step.seconds:g} s",
                    *(step.row.factors.get(name, "") for name in factors),
                    f"{len(step.runs)} of {step.row.repeats}",
                )
                for step in progress.steps
            ),
        )
    click.echo(summary(progress))
    if progress.left:
        click.echo(str(tank_time(progress, runs, pause_s)))
    print_warnings([*plan.warnings, *progress.warnings, *row_warnings(progress.pending)])
    print_warnings(
        [*(entry.problem for entry in runs if entry.problem), *folder_warnings(runs, campaign)]
    )
