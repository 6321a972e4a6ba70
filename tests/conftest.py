import json
import os
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings

from app.cli.main import main
from config.text import new_encoding_warnings

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


@pytest.fixture(scope="session")
def data():
    """The folder of public measurements beside the checkout."""
    if not SHARED_DATA.is_dir():
        reason = "the public data is not in ../shared/data"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    return SHARED_DATA


@pytest.fixture(autouse=True)
def home(tmp_path_factory, monkeypatch):
    """No test touches the user's own settings."""
    folder = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("TANKDAQ_HOME", str(folder))
    new_encoding_warnings()  # nor is it shown the warnings about an earlier test's files
    return folder


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        """The last JSON document of a command that succeeded."""
        assert self.status == 0, self.err
        start = self.out.rfind("\n{") + 1
        return json.loads(self.out[start:], parse_constant=pytest.fail)


@pytest.fixture
def tankdaq(capsys):
    """Runs the command in this process."""

    def run(*arguments):
        capsys.readouterr()
        status = main([str(argument) for argument in arguments])
        return Outcome(status, *capsys.readouterr())

    return run


@pytest.fixture(scope="session")
def recorded_basin(tmp_path_factory):
    """The campaign `basin` of the manual's examples, with its one run."""
    folder = tmp_path_factory.mktemp("manual") / "basin"
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TANKDAQ_HOME", str(folder.parent / "home"))
        assert main(["init", str(folder)]) == 0
        assert main(["record", str(folder), "--seconds", "40", "--seed", "1", "--fast"]) == 0
    return folder
