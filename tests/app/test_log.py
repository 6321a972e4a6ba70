import re

import pytest

from app.log import log_crash
from config.home import log_path


def logged():
    return log_path().read_text(encoding="utf-8")


def test_the_log_tells_what_was_done(tankdaq, tmp_path):
    basin = tmp_path / "bassin d'été"
    run = basin / "runs" / "0001-H060-T180.h5"
    tankdaq("init", basin)
    tankdaq("record", basin, "--seconds", 30, "--seed", 1, "--fast")
    tankdaq("analyse", run)
    tankdaq("analyse", tmp_path / "absent.h5")
    steps = [
        "INFO tankdaq .*'init'",
        re.escape(f"Wrote {basin / 'rig.toml'}"),
        "Sampling .* at 200 Hz",
        re.escape(f"Recording {run}, target regular:H=0.06,T=1.8"),
        re.escape(f"Ended {run}: complete, 6000 samples"),
        re.escape(f"Analysed {run} as regular"),
        "ERROR Exit status 2: .*absent.h5",
    ]
    assert re.search(".*".join(steps), logged(), re.DOTALL), logged()


def test_a_crash_is_logged_with_its_traceback():
    with pytest.raises(ValueError, match="stray") as caught:
        raise ValueError("stray")
    assert str(log_path()) in log_crash(caught.value)
    assert 'raise ValueError("stray")' in logged()


def test_a_large_log_is_set_aside(tankdaq):
    log_path().write_bytes(b"x" * 6_000_000)
    tankdaq("spacing", "--help")
    assert len(logged()) < 1000
    assert log_path().with_suffix(".old.log").stat().st_size == 6_000_000


def test_a_log_that_cannot_be_written_stops_nothing(tankdaq, tmp_path):
    log_path().mkdir()
    outcome = tankdaq("init", tmp_path / "basin")
    assert (outcome.status, outcome.err) == (0, "")
    assert "report it" not in log_crash(ValueError("stray"))
