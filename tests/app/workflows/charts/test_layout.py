import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from app.workflows.campaign.creating import create_campaign
from app.workflows.charts.layout import CampaignLayout, LayoutFile, OwnGroup, SignalChart
from app.workflows.charts.pausing import glide
from app.workflows.verifying import verify
from daq.campaign import Campaign
from daq.campaign.backup import catch_up, name_backup_folder
from tests.app.saved_runs import read_only

SAMPLE = Path(__file__).parents[3] / "samples" / "layout-v1.json"
TEXT = SAMPLE.read_text(encoding="utf-8")


def file_with(folder, text):
    Campaign(folder).layout_path.write_text(text, encoding="utf-8")
    return LayoutFile(Campaign(folder))


def test_the_first_version_is_read_whole_and_written_back(tmp_path):
    file = file_with(tmp_path, TEXT)
    signals, (window,) = file.layout.views["Signals"], file.layout.windows
    assert signals.groups == (OwnGroup("Côté mer", ("wp", "renamed")),)
    assert (signals.span_s, signals.axes) == (60, {"Côté mer (mm)": (-50, 50.5)})
    assert window.layout.charts == (SignalChart("wp", "", None, True, True),)
    file.layout = replace(file.layout, docks="moved")
    assert file.save() == file.problem == ""
    assert LayoutFile(Campaign(tmp_path)).layout == file.layout


@pytest.mark.parametrize(
    "text",
    [
        "",
        "[]",
        TEXT[:200],
        TEXT.replace("50.5", "-60"),
        TEXT.replace("50.5", "NaN"),
        TEXT.replace("60.0", "0"),
        TEXT.replace("9000", "9" * 20),
    ],
    ids=range(7),
)
def test_a_damaged_layout_gives_the_standard_one_and_is_kept_aside(tmp_path, text):
    file = file_with(tmp_path, text)
    assert file.layout == CampaignLayout()
    assert "cannot be read" in file.problem
    file.layout = CampaignLayout(docks="new")
    file.save()
    assert (tmp_path / "layout.json.damaged").read_text(encoding="utf-8") == text
    assert LayoutFile(Campaign(tmp_path)).layout == file.layout


def test_a_newer_layout_is_never_written_over(tmp_path):
    file = file_with(tmp_path, newer := TEXT.replace('version": 1', 'version": 2'))
    file.layout = CampaignLayout(docks="new")
    file.save()
    assert "newer" in file.problem
    assert (tmp_path / "layout.json").read_text(encoding="utf-8") == newer


def test_a_read_only_folder_is_explained(tmp_path):
    file = file_with(tmp_path, TEXT)
    file.layout = CampaignLayout()
    with read_only(tmp_path):
        assert "only until the window closes" in file.save()


def test_backup_and_verify_pass_over_the_layout(tmp_path):
    campaign = create_campaign(tmp_path / "basin")
    copy = name_backup_folder(campaign, tmp_path / "copy")
    catch_up(campaign)
    for folder in (campaign.folder, copy):
        before = verify(folder)
        shutil.copy(SAMPLE, folder / "layout.json")
        assert verify(folder) == before
        assert (before.damaged, before.warnings) == ({}, [])


def test_blocks_of_samples_scroll_evenly_and_never_past_the_latest():
    shown_s, steps_s = 0.0, []
    for frame in range(1, 300):
        latest_s = frame // 3 / 10  # a block every third frame
        steps_s.append((moved_s := glide(shown_s, latest_s, 1 / 30)) - shown_s)
        shown_s = moved_s
        assert latest_s - 0.3 < shown_s <= latest_s
    assert steps_s[100:] == pytest.approx([1 / 30] * 199, rel=0.1)
    assert glide(10, 500, 1 / 30) > 498
