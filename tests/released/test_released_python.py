"""Scripts that were written for a released version still run.

The files under `examples` are the manual's Python examples as released. Never edit them.
"""

import shutil
from pathlib import Path

import numpy as np
import pytest

from app.cli.main import main
from app.notebook import OpenRun, Record, analyse, open_run
from config.errors import InputError
from tests.reference.campaign import copy_of_recordings
from tests.released.attributes import fits, follow, roots
from tests.released.facts import released

EXAMPLES = Path(__file__).with_name("examples")
RUN = "basin/runs/0001-H060-T180.h5"


@pytest.mark.timeout(600)
def test_every_attribute_path_still_resolves(tmp_path_factory):
    with roots(copy_of_recordings(tmp_path_factory)) as objects:
        lost = [
            f"{path}: {kind}"
            for path, kind in (line.split(": ", 1) for line in released("attributes.txt"))
            if not any(fits(value, kind) for value in follow(objects, path))
            # A budget that lacks nothing has an empty list, with no item to look at.
            and not (path.endswith(".missing[*]") and set(follow(objects, path[:-3])) == {()})
        ]
    assert not lost, "\n".join(["These no longer hold:", *lost])


@pytest.mark.parametrize(
    ("function", "expected"),
    [
        (lambda a, b=1, c=2, *, d=3: None, True),
        (lambda a, b=1, *, c: None, False),
        (lambda a, c=2, b=1: None, False),
        (lambda a, b=2: None, False),
        (lambda a, *, b=1: None, False),
        (lambda x, b=1: None, False),
        (1.0, False),
    ],
)
def test_a_signature_may_only_gain_optional_parameters(function, expected):
    assert fits(function, "function(a; b=1)") == expected


@pytest.fixture(scope="module")
def recorded(tmp_path_factory):
    folder = tmp_path_factory.mktemp("released") / "basin"
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TANKDAQ_HOME", str(folder.parent / "home"))
        assert main(["init", str(folder)]) == 0
        assert main(["record", str(folder), "--seconds", "40", "--seed", "1", "--fast"]) == 0
    return folder


@pytest.fixture
def example(recorded, tmp_path, monkeypatch):
    """Runs an example beside the manual's campaign, and returns the names that it defined."""
    shutil.copytree(recorded, tmp_path / "basin")
    monkeypatch.chdir(tmp_path)

    def run(name):
        names = {}
        exec(compile((EXAMPLES / f"{name}.txt").read_text(encoding="utf-8"), name, "exec"), names)
        return names

    return run


def test_the_example_of_samples(example):
    names = example("python-1")
    run, record = names["run"], names["record"]
    assert (type(run), type(record)) == (OpenRun, Record)
    assert (run.units["p1"], record.time_s[0], record.values.shape) == ("Pa", 2, (1200, 17))
    with pytest.raises(KeyError):
        record["no such channel"]


def test_the_example_of_results(example, tankdaq):
    names = example("python-2")
    power, printed = names["power"], tankdaq("analyse", RUN, "--json").json["chambers"]["owc"]
    assert (power.value, power.u95) == (printed["power_w"]["value"], printed["power_w"]["U95"])
    heights_m = names["result"].measures["height", "wp_incident"].samples
    assert heights_m.mean() == pytest.approx(0.06, rel=0.05)


def test_the_example_with_h5py_alone(example):
    with open_run(RUN) as run:
        np.testing.assert_allclose(example("run-file-1")["values"], run.read().values, atol=1e-9)


def test_the_example_of_a_probe_array(example, tankdaq):
    example("direction-1")
    path = tankdaq("record", "basin", "--seconds", 1, "--fast", "--json").json["run"]
    with open_run(path) as run:
        assert [run.units[name] for name in run.header.rig.analysis.array] == ["m"] * 6


def test_the_example_of_the_simulators_truth(example):
    names = example("simulator-1")
    assert names["volts"].shape == (8000, 17)
    true_w = names["truth"].run_truth(names["run"]).power_w["owc"]
    assert analyse(RUN).quantities["power", "owc"].value == pytest.approx(true_w, rel=0.1)


def test_bad_input_raises_the_released_error(recorded):
    path = recorded.parent / RUN
    for attempt in (
        lambda: open_run(recorded / "no-such.h5"),
        lambda: open_run(recorded / "rig.toml"),
        lambda: analyse(),
        lambda: analyse(path, window_s=(30, 10)),
        lambda: analyse(path, kind="no such kind"),
    ):
        with pytest.raises(InputError, match=r"\w"):
            attempt()
    with open_run(path) as run, pytest.raises(InputError, match="40 s"):
        run.read(50, 60)
