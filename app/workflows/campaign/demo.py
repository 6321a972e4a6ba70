"""A simulated campaign after table 2 of Orphin, Nader and Penesis (2021)."""

from collections.abc import Callable
from importlib import resources
from pathlib import Path

from app.workflows.campaign.creating import create_campaign
from app.workflows.plan.file import load_plan, write_sheet
from app.workflows.plan.generating import Recipe, generate, parse_levels
from app.workflows.plan.progress import read_progress
from app.workflows.plan.sheet import Sheet
from app.workflows.plan.simulating import simulate_plan
from daq.campaign import Campaign
from daq.storage import replace_file

# The paper gives the ranges of Hs (m) and Tp (s) and the count; these pairs are our own.
_SEAS = {
    0.75: (7, 10, 13),
    1.75: (7, 10, 13, 16),
    2.75: (10, 13, 16, 19),
    3.75: (13, 16),
    4.75: (16, 19),
}
_SHORT_SEAS = {1.75: (7, 10), 2.75: (10,)}


def plan_demo(folder: Path, short: bool = False) -> Campaign:
    """Create the demonstration campaign with its plan and the report's prose, but no runs.

    The short one has two heights at three periods and three brief seas, all with the model.
    """
    campaign = create_campaign(folder)
    models = (True,) if short else (False, True)
    seas = [(h, t) for h, periods in (_SHORT_SEAS if short else _SEAS).items() for t in periods]
    regular = Recipe(
        heights=("1.8", "3") if short else ("1.8", "2.4", "3"),
        periods=parse_levels("8:12:2" if short else "8, 9, 10, 11, 12, 13, 14.4, 15.8", "periods"),
        full_scale=True,
        models=models,
        repeats=2 if short else 3,
    )
    irregular = Recipe(
        wave="jonswap",
        heights=tuple(f"{height:g}" for height, _ in seas),
        periods=tuple(f"{period:g}" for _, period in seas),
        paired=True,
        full_scale=True,
        models=models,
        factors={"repeat time [s]": ("200" if short else "610",)},
        repeats=1 if short else 3,
        length_s=550 if short else 2030,
    )
    sheet = Sheet()
    for recipe in (regular, irregular):
        sheet = generate(recipe, campaign.rig_text(), sheet)
    write_sheet(campaign.plan_path, sheet, Sheet())
    replace_file(
        campaign.folder / "report.md", (resources.files(__package__) / "demo.md").read_bytes()
    )
    return campaign


def record_demo(campaign: Campaign, progress: Callable[[float], object], seed: int = 1) -> None:
    """Record the demonstration's plan as fast as the simulator can, reporting the share done."""
    planned = read_progress(load_plan(campaign), campaign.rig_text(), [])
    total_s, done_s = sum(step.seconds * step.left for step in planned.steps), 0.0
    for step, _ in simulate_plan(campaign, seed):
        done_s += step.seconds
        progress(done_s / total_s)
