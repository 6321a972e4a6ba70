"""Prepare a folder from which tankdaq installs on a computer with no network."""

import argparse
import hashlib
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import zipfile
from email import message_from_bytes
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name, parse_wheel_filename

ROOT = Path(__file__).resolve().parent
# For each system: Python's name for it, the tags of its wheels, and the values of its markers.
SYSTEMS = {
    "windows": (
        "win-amd64",
        ["win_amd64"],
        {
            "sys_platform": "win32",
            "os_name": "nt",
            "platform_system": "Windows",
            "platform_machine": "AMD64",
        },
    ),
    "linux": (
        "linux-x86_64",
        ["manylinux2014_x86_64", *(f"manylinux_2_{glibc}_x86_64" for glibc in range(28, 4, -1))],
        {
            "sys_platform": "linux",
            "os_name": "posix",
            "platform_system": "Linux",
            "platform_machine": "x86_64",
        },
    ),
}
# Python's installer always brings `py`, but puts `python` on the path only if it is asked to.
INSTALL_BAT = """@echo off
py -{python} -c "" >nul 2>nul
if errorlevel 1 (python "%~dp0run.py" shortcut) else (py -{python} "%~dp0run.py" shortcut)
if errorlevel 1 echo tankdaq was not installed. It needs Python {python} for 64-bit Windows.
pause
"""


def pip(*arguments: object) -> None:
    if subprocess.call([sys.executable, "-m", "pip", "--quiet", *map(str, arguments)]):
        sys.exit("pip failed; its reason is above. Check the network, and the version of Python.")


def requirements_of(wheel: Path) -> list[Requirement]:
    with zipfile.ZipFile(wheel) as archive:
        names = (name for name in archive.namelist() if name.endswith(".dist-info/METADATA"))
        metadata = message_from_bytes(archive.read(min(names, key=len)))
    return [Requirement(str(line)) for line in metadata.get_all("Requires-Dist", [])]


def needs(wanted: str, wheels: list[Path], markers: dict[str, str]) -> tuple[set[Path], set[str]]:
    """Return the wheels that `wanted` needs where `markers` hold, and the requirements not met."""
    named = {parse_wheel_filename(wheel.name)[0]: wheel for wheel in wheels}
    used, unmet, seen = set(), set(), set()
    waiting = [Requirement(wanted)]
    while waiting:
        need = waiting.pop()
        need.marker = None
        if str(need) in seen:
            continue
        seen.add(str(need))
        wheel = named.get(canonicalize_name(need.name))
        if not (wheel and need.specifier.contains(parse_wheel_filename(wheel.name)[1], True)):
            unmet.add(str(need))
            continue
        used.add(wheel)
        cases = [markers | {"extra": extra} for extra in ("", *need.extras)]
        for further in requirements_of(wheel):
            if not further.marker or any(map(further.marker.evaluate, cases)):
                waiting.append(further)
    return used, unmet


def download(ours: Path, system: str, python: str) -> set[Path]:
    """Download, beside our wheel, every wheel that it needs on the other computer.

    pip judges a marker such as `sys_platform == "win32"` for the computer that it runs on, so what
    only the other one needs is found here, and asked for by name.
    """
    _, tags, markers = SYSTEMS[system]
    markers = markers | {"python_version": python, "python_full_version": f"{python}.0"}
    target = ["--only-binary=:all:", f"--python-version={python}"]
    target += [f"--platform={tag}" for tag in tags]
    asked: set[str] = set()
    while True:
        folder = Path(tempfile.mkdtemp(dir=ours.parent))
        pip("download", *target, "--dest", folder, ours, *sorted(asked))
        used, unmet = needs("tankdaq", list(folder.iterdir()), markers)
        if not unmet:
            return used
        if unmet <= asked:
            sys.exit(f"pip gave no wheel for {', '.join(sorted(unmet))}.")
        asked |= unmet


def fill(folder: Path, wheels: set[Path], system: str, python: str) -> None:
    """Write the folder. The hashes let pip refuse a wheel that was damaged on its way."""
    (kept := folder / "wheels").mkdir(parents=True)
    lines = []
    for wheel in sorted(wheels):
        shutil.copyfile(wheel, kept / wheel.name)
        name, version, _, _ = parse_wheel_filename(wheel.name)
        digest = hashlib.sha256(wheel.read_bytes()).hexdigest()
        lines.append(f"{name}=={version} --hash=sha256:{digest}\n")
    (kept / "requirements.txt").write_text("".join(lines), "ascii")
    (kept / "for.txt").write_text(f"Python {python} on {SYSTEMS[system][0]}\n", "ascii")
    shutil.copyfile(ROOT / "run.py", folder / "run.py")
    if system == "windows":
        script = INSTALL_BAT.format(python=python)
        (folder / "install.bat").write_text(script, "ascii", newline="\r\n")


def main(arguments: list[str]) -> None:
    parser = argparse.ArgumentParser("python run.py bundle", description=__doc__)
    parser.add_argument("folder", metavar="FOLDER", type=Path, help="a new or empty folder")
    parser.add_argument(
        "--system",
        choices=SYSTEMS,
        default="windows",
        help="the other computer's; by default windows",
    )
    parser.add_argument(
        "--python",
        metavar="3.N",
        choices=[f"3.{minor}" for minor in range(11, 30)],
        default=sysconfig.get_python_version(),
        help="the other computer's version of Python; by default this one's",
    )
    options = parser.parse_args(arguments)
    folder, system, python = options.folder, options.system, options.python
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if any(folder.iterdir()):
            parser.error(f"{folder} is not empty. Name a new folder.")
        print("Fetching the wheels; this takes a few minutes.", file=sys.stderr)
        with tempfile.TemporaryDirectory() as scratch:
            pip("wheel", "--no-deps", "--wheel-dir", scratch, ROOT)
            fill(
                folder, download(next(Path(scratch).glob("*.whl")), system, python), system, python
            )
    except OSError as error:
        sys.exit(f"{error}. Check the path, its permissions and the free space.")
    start = "double-click install.bat" if system == "windows" else "run `python run.py shortcut`"
    print(
        f"Copy {folder} to where it is to stay on the other computer, and {start} in it.\n"
        f"That computer needs 64-bit Python {python}; if it has none, take the installer along."
    )


if __name__ == "__main__":
    main(sys.argv[1:])
