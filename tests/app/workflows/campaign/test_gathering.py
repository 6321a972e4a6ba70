import os
import shutil
import sys
from datetime import UTC, datetime

import psutil
import pytest

from app.workflows.campaign import cache
from app.workflows.campaign.gathering import gather
from app.workflows.campaign.workers import in_parallel
from app.workflows.runs.repeats import group_runs
from app.workflows.runs.run_list import list_runs
from daq.campaign.choices import Choices, save_choices
from processing.calibration.record import Check
from processing.results.catalogue import CAPTURE_WIDTH_RATIO
from processing.results.run import Key
from processing.signals.setup import Selection


def figures(results):
    return [condition.analysed for condition in results.conditions]


def test_workers_give_what_the_window_gives_for_a_condition(recorded):
    campaign, results = recorded
    assert (results.fresh, len(results.conditions), results.skipped) == (12, 12, ())
    (group,) = (group for group in group_runs(list_runs(campaign)) if group.without_model)
    (condition,) = (c for c in results.conditions if c.analysed.without_model)
    expected = group.assess().quantities[CAPTURE_WIDTH_RATIO]
    found = condition.results[CAPTURE_WIDTH_RATIO].quantity
    assert (found.value, found.u95) == pytest.approx((expected.value, expected.u95), rel=1e-6)


def test_a_copied_campaign_needs_no_analysis(copied, results):
    shares = []
    again = gather(copied, shares.append)
    assert (again.fresh, shares[-1]) == (0, 1.0)
    assert figures(again) == figures(results)


def test_a_choice_redoes_its_condition_and_those_paired_with_it(copied, results):
    (before,) = (c for c in results.conditions if c.analysed.without_model)
    path = copied.runs_folder / f"{before.analysed.without_model[0]}.h5"
    save_choices(path, Choices(Selection(window_s=(14.0, 24.0))))
    after = gather(copied)
    assert after.fresh == 2
    changed = [
        a.name
        for a, b in zip(after.conditions, results.conditions, strict=True)
        if a.analysed != b.analysed
    ]
    assert len(changed) == 2
    assert before.name in changed
    assert len(list(copied.folder.glob(".cache/results/*"))) == 12


def test_a_check_or_other_software_redoes_the_analysis(few, monkeypatch):
    def u_b():
        results = gather(few)
        return results.fresh, results.conditions[0].results[Key("amplitude", "p1")].quantity.u_b

    _, before = u_b()
    made = next(c.made for c in few.calibrations.history() if c.channels == ("p1",))
    few.calibrations.add_check(Check("p1", made, datetime.now(UTC), (), 0.05, simulated=True))
    fresh, after = u_b()
    assert fresh == 1
    assert after > 5 * before
    assert u_b() == (0, after)
    monkeypatch.setattr(cache, "software_fingerprint", lambda: "another")
    assert u_b() == (1, after)


def test_a_damaged_or_unwritable_cache_costs_only_time(few):
    expected = gather(few).conditions[0].results[CAPTURE_WIDTH_RATIO].quantity.value
    (path,) = few.folder.glob(".cache/results/*")
    path.write_bytes(path.read_bytes().replace(b'"value":0.', b'"value":9.'))
    damaged = gather(few)
    shutil.rmtree(few.folder / ".cache")
    (few.folder / ".cache").write_text("in the way")
    for results in (damaged, gather(few)):
        assert results.fresh == 1
        assert results.conditions[0].results[CAPTURE_WIDTH_RATIO].quantity.value == pytest.approx(
            expected
        )


def test_runs_that_give_nothing_are_named_and_the_rest_go_on(copied, results):
    cut, brief, rejected = (copied.runs_folder / f"{c.runs[0]}.h5" for c in results.conditions[:3])
    cut.write_bytes(cut.read_bytes()[:5000])
    save_choices(brief, Choices(Selection(window_s=(20.0, 20.1))))
    save_choices(rejected, Choices(rejected="splash"))
    for _ in range(2):
        after = gather(copied)
        assert [each.name for each in after.skipped] == [cut.stem, brief.stem]
        assert all(each.reason and str(copied.folder) not in each.reason for each in after.skipped)
        assert sum(len(condition.runs) for condition in after.conditions) == len(after.entries) - 3
    assert after.fresh == 0


def test_still_water_is_no_fault(few, tankdaq):
    assert tankdaq("record", few.folder, "--wave", "still", "--seconds", 8, "--fast").status == 0
    results = gather(few)
    assert (len(results.entries), len(results.conditions), results.skipped) == (3, 1, ())


def test_a_setting_makes_a_set_up_of_its_own(few):
    save_choices(few.run_paths()[1], Choices(settings={"tank.depth_m": 0.4}))
    conditions = gather(few).conditions
    assert [each.setup for each in conditions] == ["water depth 0.333 m", "water depth 0.4 m"]
    assert conditions[1].name == f"{conditions[0].name} (2)"


def test_a_job_that_kills_its_worker_is_lost_alone():
    jobs = ["1 + 1", "__import__('os')._exit(3)", "2 + 2"]
    assert dict(in_parallel(eval, jobs, lambda: None)) == dict(zip(jobs, (2, None, 4), strict=True))


def test_a_worker_gives_way_and_has_no_qt():
    job = (
        "__import__('app.workflows.campaign.digest') and"
        "('PySide6' in __import__('sys').modules, __import__('psutil').Process().nice())"
    )
    ((_, found),) = in_parallel(eval, [job], lambda: None)
    windows = sys.platform == "win32"
    lower = psutil.BELOW_NORMAL_PRIORITY_CLASS if windows else min(19, os.nice(0) + 5)
    assert found == (False, lower)
