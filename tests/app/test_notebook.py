import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from app.notebook import analyse, open_run
from config.errors import InputError
from daq.campaign.choices import Choices, save_choices
from processing.signals.setup import Selection
from tests.app.saved_runs import EVENTS, save_run, waves

ROOT = Path(__file__).parents[2]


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
