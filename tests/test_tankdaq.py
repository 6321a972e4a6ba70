import doctest
import inspect
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tankdaq as api
from daq.campaign.choices import Choices, save_choices
from processing.signals.setup import Selection
from tankdaq import InputError, analyse, open_campaign, open_run
from tests.app.saved_runs import EVENTS, RIG, save_run, waves

ROOT = Path(__file__).parents[1]


@pytest.fixture
def path(tmp_path):
    return save_run(tmp_path / "run.h5", waves(), events=EVENTS, delays_s=(0.0, 0.002))


def test_a_stretch_is_read_in_si_units_or_as_recorded(path):
    with open_run(str(path)) as run:
        assert (run.seconds, run.events) == (60, EVENTS)
        assert (run.units, run.delays_s["<b>p & q"]) == ({"wp": "m", "<b>p & q": "Pa"}, 0.002)
        record = run.read(10.1, 20)
        assert record.time_s == pytest.approx(np.arange(2020, 4000) / 200)
        assert record["wp"] == pytest.approx(0.02 * waves()[2020:4000, 0])
        assert np.array_equal(run.read(raw=True).values, waves())
        with pytest.raises(KeyError, match="There are wp, "):
            record["wp2"]
        with pytest.raises(InputError, match="runs from 0 to 60 s"):
            run.read(70)


def test_results_are_those_of_the_command(path, tmp_path, tankdaq):
    save_choices(path, Choices(Selection((20, 50))))
    repeat = save_run(tmp_path / "repeat.h5", 1.01 * waves(seed=2))
    printed = tankdaq("analyse", path, repeat, "--json").json["channels"]["wp"]["height"]
    found = analyse(path, repeat)
    height = found.quantities["height", "wp"]
    assert (height.value, height.u95) == (printed["value"], printed["U95"])
    assert height.value == pytest.approx(0.0603, rel=0.002)
    assert found.runs[0].window_s[0] >= 20
    with pytest.raises(InputError, match="must run forwards"):
        analyse(path, window_s=(30, 10))


def test_the_manuals_h5py_recipe_gives_the_same_values_without_tankdaq(tankdaq, tmp_path):
    tankdaq("init", tmp_path / "basin")
    tankdaq("record", tmp_path / "basin", "--seconds", 10, "--fast")
    page = (ROOT / "docs" / "run-file.md").read_text(encoding="utf-8")
    recipe = re.search(r"```python\n(.*?)```", page, re.DOTALL)[1]
    alone = "import sys; sys.modules.update(app=None, daq=None, config=None, processing=None)\n"
    script = f"{alone}{recipe}import numpy; numpy.save('values.npy', values)"
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True, capture_output=True)
    with open_run(tmp_path / "basin/runs/0001-H060-T180.h5") as run:
        assert np.load(tmp_path / "values.npy") == pytest.approx(run.read().values, abs=1e-9)


@pytest.mark.parametrize("name", [name for name in api.__all__ if name != "__version__"])
def test_each_public_name_has_an_example_that_runs(name, recorded_basin, monkeypatch):
    monkeypatch.chdir(recorded_basin.parent)
    public = getattr(api, name)
    found = doctest.DocTestFinder().find(public, name, globs={"tankdaq": api})
    assert found[0].examples
    runner, failures = doctest.DocTestRunner(), []
    for example in found:
        runner.run(example, out=failures.append)
    assert "".join(failures) == ""
    methods = [value for key, value in vars(public).items() if not key.startswith("_")]
    for function in filter(inspect.isfunction, [public, *methods]):
        arguments = set(inspect.signature(function).parameters) - {"self"}
        assert [word for word in arguments if f"{word}: " not in function.__doc__] == []


def test_the_version_is_the_commands(tankdaq):
    assert tankdaq("--version").out.split()[-1] == api.__version__


def test_a_result_prints_as_a_short_table(recorded_basin):
    found = analyse(*open_campaign(recorded_basin).runs)
    text = repr(found)
    assert re.search(r"^Power, owc +[\d.]+ ± ≥[\d.]+ W", text, re.MULTILINE)
    assert "Verdict: About 2 more runs" in text
    assert len(text) < 3000
    assert len(repr(found.runs)) < 100


def test_users_text_stays_text_in_a_notebook(path):
    page = analyse(path)._repr_html_()
    assert "<td>Amplitude, &lt;b&gt;p &amp; q</td>" in page
    assert "<b>" not in page


@pytest.fixture
def campaign(tmp_path):
    """Two repeats of 60 mm waves, one run of 120 mm waves, and a file that is no run."""
    (tmp_path / "runs").mkdir()
    (tmp_path / "rig.toml").write_text(RIG, encoding="utf-8")
    for number, size in enumerate((0.99, 1.01, 2.0), start=1):
        save_run(
            tmp_path / f"runs/000{number}-a.h5",
            size * waves(seed=number),
            height_m=0.06 * round(size),
        )
    (tmp_path / "runs/0004-a.h5").write_text("not a run")
    return open_campaign(tmp_path)


def test_pandas_takes_a_campaigns_results(campaign):
    columns = campaign.results()
    heights = pd.DataFrame(columns).query("quantity == 'incident_height'")
    assert heights["value"].tolist() == pytest.approx([0.06, 0.12], rel=0.005)
    assert (heights["runs"].tolist(), set(heights["unit"])) == ([2, 1], {"m"})
    assert heights["u_a"].iloc[0] == pytest.approx(0.0006, rel=0.05)  # half the runs' difference
    assert pd.DataFrame(columns)["u_b"].dtype == float
    assert any(warning.startswith("0004-a gave no result") for warning in columns.warnings)
    assert len(repr(columns).splitlines()) < 15


def test_a_row_for_each_condition_at_full_scale(campaign):
    model, full = (pd.DataFrame(campaign.conditions(scaled)) for scaled in (False, True))
    assert full["period_s"].tolist() == pytest.approx([1.6 * 25**0.5] * 2, rel=1e-3)
    assert full["wp.height.U95"].tolist() == pytest.approx(25 * model["wp.height.U95"])


def test_an_empty_campaign_has_its_columns(campaign):
    shutil.rmtree(campaign.path / "runs")
    assert pd.DataFrame(campaign.results())["value"].empty


def run_script(folder, text):
    (folder / "script.py").write_text(text, encoding="utf-8")
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    command = [sys.executable, "script.py"]
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


def test_a_plain_script_runs_once_and_loads_no_qt(campaign, home):
    script = """
import sys, tankdaq
import app.workflows.campaign.gathering as gathering
gathering._FEW_RUNS = 0
print(tankdaq.open_campaign(".").conditions()["runs"], "PySide6" in sys.modules)
"""
    done = run_script(campaign.path, script)
    assert (done.stdout.strip(), done.stderr) == ("[2, 1] False", "")
    assert list(home.iterdir()) == []


@pytest.mark.parametrize(
    ("own", "module"),
    [
        ("config.py", "tankdaq"),
        ("config.py", "app.notebook"),
        ("app.py", "tankdaq"),
        ("processing/__init__.py", "tankdaq"),
    ],
)
def test_a_users_module_that_shadows_ours_is_named(own, module, tmp_path):
    (tmp_path / own).parent.mkdir(exist_ok=True)
    (tmp_path / own).write_text("raise SystemExit('It was run.')")
    error = run_script(tmp_path, f"import {module}").stderr.splitlines()[-1]
    assert error.startswith("ImportError: ")
    assert f"{Path(own)} shadows tankdaq's own package" in error


def test_a_users_folder_of_settings_shadows_nothing(tmp_path):
    (tmp_path / "config").mkdir()
    assert run_script(tmp_path, "import tankdaq").stderr == ""
