"""The folder for a computer with no network, made by the real pip from a folder of tiny wheels."""

import subprocess
import sys
import zipfile

import pytest

import bundle

NEEDS = {
    "tankdaq": ["plain[more]", 'linter; extra == "lint"'],
    "plain": ['colours; os_name == "nt"', 'distro; os_name == "posix"', 'more; extra == "more"'],
    "colours": ['zones>=1; python_version >= "3.14"'],
    **{name: [] for name in ("distro", "more", "zones", "linter")},
}


@pytest.fixture
def ours(tmp_path, monkeypatch):
    for name, needs in NEEDS.items():
        lines = ["Metadata-Version: 2.1", f"Name: {name}", "Version: 1", "Provides-Extra: more"]
        lines += [f"Requires-Dist: {need}" for need in needs]
        with zipfile.ZipFile(tmp_path / f"{name}-1-py3-none-any.whl", "w") as wheel:
            wheel.writestr(f"{name}-1.dist-info/METADATA", "\n".join(lines))
            wheel.writestr(f"{name}-1.dist-info/WHEEL", "Wheel-Version: 1.0")
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.setenv("PIP_FIND_LINKS", tmp_path.as_uri())
    return tmp_path / "tankdaq-1-py3-none-any.whl"


def test_the_wheels_are_those_that_the_other_computer_needs(ours):
    pytest.importorskip("pip")
    names = {wheel.name.split("-")[0] for wheel in bundle.download(ours, "windows", "3.14")}
    assert names == {"tankdaq", "plain", "more", "colours", "zones"}


def test_another_python_is_told_which_one_the_folder_needs(ours, tmp_path):
    bundle.fill(tmp_path / "lab", {ours}, "windows", "3.29")
    done = subprocess.run([sys.executable, tmp_path / "lab/run.py"], capture_output=True, text=True)
    assert done.returncode == 1
    assert "prepared for Python 3.29 on win-amd64" in done.stderr
    assert not (tmp_path / "lab/.venv").exists()


def test_a_folder_with_files_in_it_is_left_alone(ours, capsys):
    with pytest.raises(SystemExit):
        bundle.main([str(ours.parent)])
    assert "is not empty" in capsys.readouterr().err
