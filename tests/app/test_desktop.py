"""Starting with no terminal: the shortcut, and what it starts."""

import configparser
import os
import shlex
import subprocess
import sys
from pathlib import Path

import platformdirs
import pytest

from app import desktop
from config.home import log_path
from tests.processes import WINDOWS

# Under pythonw there are no standard streams. The recorder and the workers must do without.
BLIND = """
import sys
from pathlib import Path
if __name__ == "__main__":
    import app.gui.start
    from app import desktop
    from app.cli.main import main
    from app.workflows.campaign.workers import in_parallel

    def instead_of_the_window(folder):
        assert dict(in_parallel(abs, [-2], lambda: None)) == {-2: 2}
        print("a stray warning", file=sys.stderr)
        return main(["record", str(folder), "--seconds", "5", "--fast"])

    sys.stdout = sys.stderr = None
    app.gui.start.run_window = instead_of_the_window
    desktop._show = sys.exit
    sys.exit(desktop.main())
"""


@pytest.fixture
def places(tmp_path, monkeypatch):
    (tmp_path / "Bureau é").mkdir()
    monkeypatch.setattr(platformdirs, "user_desktop_path", lambda: tmp_path / "Bureau é")
    for name in ("APPDATA", "XDG_DATA_HOME"):
        monkeypatch.setenv(name, str(tmp_path / "data"))
    return tmp_path


@pytest.fixture
def shown(monkeypatch):
    texts = []
    monkeypatch.setattr(desktop, "_show", texts.append)
    monkeypatch.setattr(sys, "stderr", None)
    return texts


@pytest.mark.skipif(sys.platform != "linux", reason="desktop entries are Linux's")
def test_the_entry_names_this_python_whatever_its_path(places, tankdaq, monkeypatch):
    monkeypatch.setattr(sys, "executable", python := '/opt/l\'été "100%"/python')
    assert tankdaq("shortcut").status == 0
    for path in ("Bureau é/tankdaq.desktop", "data/applications/tankdaq.desktop"):
        entry = configparser.ConfigParser()
        entry.read(places / path, "utf-8")
        command = entry["Desktop Entry"]["Exec"].replace("\\\\", "\\")
        assert shlex.split(command) == [python, "-P", "-m", "app.desktop"]
        assert not entry["Desktop Entry"].getboolean("Terminal")
        assert os.access(places / path, os.X_OK)


@pytest.mark.skipif(not WINDOWS, reason="links are Windows'")
def test_the_link_starts_the_python_that_has_no_console(places, tankdaq):
    from PySide6.QtCore import QFileInfo

    assert [tankdaq("shortcut").status for _ in range(2)] == [0, 0]
    for folder in ("Bureau é", "data/Microsoft/Windows/Start Menu/Programs"):
        link = places / folder / "tankdaq.lnk"
        target = Path(QFileInfo(str(link)).symLinkTarget())
        assert target == Path(sys.executable).with_name("pythonw.exe")
        assert "-P -m app.desktop".encode("utf-16-le") in link.read_bytes()


def test_a_shortcut_that_cannot_be_written_is_named(places, tankdaq):
    (places / "data").touch()
    outcome = tankdaq("shortcut")
    assert outcome.status == 1
    assert f"Cannot write {places / 'data'}" in outcome.err


def test_a_refusal_at_the_start_is_shown(shown, monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "argv", ["desktop", str(tmp_path / "absent")])
    assert desktop.main() == 2
    assert shown == [f"'{tmp_path / 'absent'}' is no command, campaign or run. See tankdaq --help."]


def test_an_installation_too_broken_to_start_is_shown(shown, monkeypatch):
    monkeypatch.delitem(sys.modules, "app.cli.main")
    monkeypatch.setitem(sys.modules, "click", None)
    assert desktop.main() == 1
    assert shown[0].startswith("The library click does not load")
    assert "Traceback" in log_path().read_text(encoding="utf-8")


def test_the_recorder_and_the_workers_need_no_terminal(tmp_path, tankdaq):
    tankdaq("init", tmp_path / "basin")
    python = Path(sys.executable).with_name("pythonw.exe") if WINDOWS else sys.executable
    done = subprocess.run([python, "-c", BLIND, tmp_path / "basin"])
    log = log_path().read_text(encoding="utf-8")
    assert done.returncode == 0, log
    assert "complete, 1000 samples" in log
    assert "a stray warning" in log
