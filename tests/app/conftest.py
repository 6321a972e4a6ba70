import shutil

import pytest

from app.workflows.campaign import gathering
from app.workflows.campaign.demo import plan_demo
from app.workflows.plan.file import read_sheet, write_sheet
from app.workflows.plan.generating import Recipe, generate
from app.workflows.plan.simulating import simulate_plan
from daq.campaign import open_campaign


@pytest.fixture(scope="session")
def recorded(tmp_path_factory):
    """The short demonstration, two more seas and one wave without the model; analysed already."""
    campaign = plan_demo(tmp_path_factory.mktemp("recorded") / "demo", short=True)
    sheet = before = read_sheet(campaign.plan_path)
    for recipe in (
        Recipe(heights=("1.8",), periods=("10",), full_scale=True, models=(False,), repeats=2),
        Recipe(
            "jonswap", ("1", "2.75"), ("8", "8"), True, full_scale=True, repeats=1, length_s=400
        ),
    ):
        sheet = generate(recipe, campaign.rig_text(), sheet)
    write_sheet(campaign.plan_path, sheet, before)
    list(simulate_plan(campaign))
    return campaign, gathering.gather(campaign)


@pytest.fixture
def results(recorded):
    return recorded[1]


@pytest.fixture
def copied(recorded, tmp_path):
    """As it would reach a colleague."""
    return open_campaign(shutil.copytree(recorded[0].folder, tmp_path / "bassin é"))


@pytest.fixture
def few(copied):
    """Only the two runs of the first condition."""
    first = copied.run_paths()[0].stem.partition("-")[2]
    for path in copied.run_paths():
        if not path.stem.endswith(first):
            path.unlink()
    return copied
