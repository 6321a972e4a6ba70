import csv
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from app.presentation import run_list
from app.presentation.run_list import RunRow, sorted_rows
from app.workflows.campaign import run_figures
from app.workflows.campaign.run_figures import RunFigure, RunFigures
from app.workflows.campaign.run_log import LogLine, add_note, export_log, log_line
from app.workflows.runs.amending import amend_selection
from app.workflows.runs.rejecting import reject_run
from app.workflows.runs.repeats import assess_files
from app.workflows.runs.run_list import list_runs, neighbours
from config.errors import InputError
from daq.campaign import Campaign
from daq.runs.header import Condition
from processing.results.quantity import Quantity
from processing.signals.setup import Selection
from tests.app.saved_runs import EVENTS, RIG, save_run, waves


@pytest.fixture
def flume(tmp_path):
    """Three runs of 60 mm waves. The second has an alarm, and the third aimed at 80 mm."""
    campaign = Campaign(tmp_path / "flume")
    for seed, more in enumerate(({}, {"events": EVENTS}, {"height_m": 0.08}), start=1):
        samples = waves(30.0, 50.0, seed=seed)
        save_run(campaign.runs_folder / f"000{seed}.h5", samples, 50.0, **more)
    campaign.rig_path.write_text(RIG, encoding="utf-8")
    return campaign


def analysed(campaign):
    entries, figures = list_runs(campaign), RunFigures(campaign)
    figures.follow(entries)
    figures.work_out()
    return entries, figures


def test_a_figure_is_that_of_analyse_and_goes_when_its_run_changes(flume, monkeypatch):
    entries, figures = analysed(flume)
    first, path = figures.of(entries[0]), entries[0].path
    assert first.quantity == assess_files([path]).quantities[first.key]
    assert first.quantity.value == pytest.approx(0.06, rel=0.01)

    amend_selection(path, Selection(window_s=(12.0, 22.0)))
    figures.follow(entries := list_runs(flume))
    assert [figures.of(entry) is None for entry in entries] == [True, False, False]
    figures.work_out()
    later = figures.of(entries[0])
    assert first.quantity != later.quantity == assess_files([path]).quantities[first.key]

    monkeypatch.delattr(run_figures, "result_of")
    assert analysed(flume)[1].of(entries[0]) == later


def test_runs_are_flagged_searched_and_exported_with_their_notes(flume, tmp_path):
    paths = flume.run_paths()
    with pytest.raises(InputError, match="reason"):
        reject_run(paths[0], " ")
    reject_run(paths[0], "=wet cable")
    add_note(paths[1], "Ünruhig, see photo")
    amend_selection(paths[1], Selection(window_s=(12.0, 28.0)))
    (flume.runs_folder / "0004.h5").write_bytes(b"damaged")
    shutil.copy(paths[2], flume.runs_folder / "0005 copy.h5")
    save_run(flume.runs_folder / "0006.h5", waves(30.0, 50.0, seed=6)[:5], 50.0)
    entries, figures = analysed(flume)
    lines = [log_line(entry, figures.of(entry)) for entry in entries]
    assert [[flag for flag in line.flags if flag != "warnings"] for line in lines] == [
        ["rejected"],
        ["alarm", "edited"],
        ["missed target"],
        ["unreadable"],
        ["copy", "missed target"],
        ["no result"],
    ]
    assert not any(
        "rejected" in text or "Alarm" in text for line in lines for text in line.warnings
    )
    assert RunRow(lines[0]).cells[run_list.NOTES] == "Rejected: =wet cable"
    for search, places in {
        "REJECTED cable": [0],
        "ünruhig": [1],
        "H 80 T 1,6": [2, 4],
        "unreadable": [3],
        "cable photo": [],
        "model out": [],
    }.items():
        assert [n for n, line in enumerate(lines) if RunRow(line).matches(search)] == places

    lines[0] = replace(lines[0], condition=replace(lines[0].condition, factors={"gap": "1.5"}))
    assert RunRow(lines[0]).matches("gap=1.5")
    export_log(tmp_path / "log.csv", lines[:4])
    with (tmp_path / "log.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["state"] for row in rows] == ["rejected", "complete", "complete", "unreadable"]
    assert (rows[0]["reason"], rows[0]["gap"]) == ("'=wet cable", "1.5")
    assert "Ünruhig, see photo" in rows[1]["notes"]
    for column in ("measured H or Hm0 [m]", "value"):
        assert float(rows[2][column]) == pytest.approx(0.06, rel=0.01)
    assert neighbours(entries, paths[2]) == (paths[1], entries[4].path)
    assert neighbours(entries, tmp_path / "0003.h5") == (None, None)


@pytest.mark.parametrize("column", ["RUN", "TARGET", "LENGTH", "VALUE"])
def test_numbers_sort_as_numbers_and_blanks_come_last(column):
    def row(name, height_m, seconds, watts):
        condition = Condition(f"regular:H={height_m},T=2")
        figure = RunFigure(quantity=Quantity(watts, "W"))
        return RunRow(LogLine(Path(name), "complete", "", None, seconds, condition, figure=figure))

    rising = [row("run 9", 0.09, 90, 9.0), row("run 10", 0.1, 100, 10.0), row("s", 0.5, 4000, 3e3)]
    blank = [] if column == "RUN" else [RunRow(LogLine(Path("a"), "unreadable"))]
    mixed, place = [rising[1], *blank, rising[2], rising[0]], getattr(run_list, column)
    assert sorted_rows(mixed, place, False) == rising + blank
    assert sorted_rows(mixed, place, True) == rising[::-1] + blank
