import json
import os
import subprocess
import sys

import pytest

from app.cli.main import _expanded


def python(*arguments, **environment):
    clean = {k: v for k, v in os.environ.items() if "DISPLAY" not in k and k != "QT_QPA_PLATFORM"}
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, env=clean | environment)


def test_no_command_but_the_window_imports_qt():
    script = (
        "import sys; from app.cli.main import main, _COMMANDS\n"
        "assert not any(main([name, '--help']) for name in _COMMANDS)\n"
        "assert 'PySide6' not in sys.modules"
    )
    outcome = python("-c", script)
    assert outcome.returncode == 0, outcome.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
@pytest.mark.parametrize("environment", [{}, {"QT_QPA_PLATFORM": "no-such-platform"}])
def test_without_a_display_the_user_learns_what_works(environment):
    outcome = python("-m", "app", **environment)
    assert outcome.returncode == 1
    assert "display" in outcome.stderr
    assert "analyse" in outcome.stderr
    assert "Traceback" not in outcome.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="the advice is for Linux")
def test_a_missing_library_is_named_with_what_to_install(tmp_path):
    (tmp_path / "PySide6.py").write_text("raise ImportError('libEGL.so.1: cannot open it')")
    outcome = python("-m", "app", DISPLAY=":0", PYTHONPATH=str(tmp_path))
    assert outcome.returncode == 1
    assert "libEGL.so.1 is missing" in outcome.stderr
    assert "apt install libegl1" in outcome.stderr


def test_a_mistyped_command_is_bad_input(tankdaq):
    outcome = tankdaq("analyze")
    assert outcome.status == 2
    assert "--help" in outcome.err


def test_wildcards_are_expanded_for_windows_and_brackets_are_not(tmp_path):
    runs = [tmp_path / "day [1]" / name for name in ("1.h5", "2.h5")]
    for path in (*runs, tmp_path / "day 1" / "1.h5"):
        path.parent.mkdir(exist_ok=True)
        path.touch()
    assert _expanded(str(runs[0].with_stem("*"))) == list(map(str, runs))
    assert _expanded(str(runs[0])) == [str(runs[0])]
    assert _expanded("why?") == ["why?"]


def test_a_western_code_page_spoils_neither_json_nor_a_table():
    for options in (["--json"], []):
        study = ["-m", "app", "budget", "--study", "--trials", 10000, *options]
        command = [sys.executable, *map(str, study)]
        out = subprocess.check_output(command, env=os.environ | {"PYTHONIOENCODING": "cp1252"})
        assert json.loads(out.decode("ascii"))["outputs"] if options else b"U95" in out


def test_every_command_can_be_the_first_to_be_imported():
    script = (
        "import importlib, sys; from app.cli.main import _COMMANDS\n"
        "ours = ('app', 'config', 'daq', 'processing')\n"
        "for module, _ in _COMMANDS.values():\n"
        "    for name in [name for name in sys.modules if name.split('.')[0] in ours]:\n"
        "        del sys.modules[name]\n"
        "    importlib.import_module(f'app.cli.{module}')"
    )
    outcome = python("-c", script)
    assert outcome.returncode == 0, outcome.stderr
