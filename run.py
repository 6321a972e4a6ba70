"""Set up tankdaq in `.venv` and run it. Needs only Python 3.11 or later.

python run.py [ARGUMENTS]        the window, or any tankdaq command
python run.py test [ARGUMENTS]   the tests; the arguments go to pytest
python run.py bundle FOLDER      a folder from which to install with no network

A copy of this script is in that folder, and installs from the wheels beside it.
"""

import hashlib
import os
import signal
import subprocess
import sys
import sysconfig
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
WHEELS = ROOT / "wheels"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def step(command: "list[str]", failure: str) -> None:
    # Set-up talks on stderr, so that a command's JSON stays alone on stdout.
    if subprocess.call(command, stdout=sys.stderr) != 0:
        sys.exit(failure)


def has_pip() -> bool:
    try:
        probe = subprocess.run([str(PYTHON), "-m", "pip", "--version"], capture_output=True)
    except OSError:
        return False
    return probe.returncode == 0


def check_bundle() -> None:
    """Stop unless the wheels are for this Python, which pip would only say by finding none."""
    made_for = (WHEELS / "for.txt").read_text("ascii").strip()
    this = f"Python {sysconfig.get_python_version()} on {sysconfig.get_platform()}"
    if made_for != this:
        sys.exit(
            f"This folder was prepared for {made_for}, but this is {this}. Start it with that "
            "Python, or prepare it again with other options."
        )


def install(extras: str) -> None:
    """Install the checkout or the bundle, unless it is installed already as it now stands."""
    if (ROOT / "pyproject.toml").exists():
        source, arguments = ROOT / "pyproject.toml", ["--editable", f"{ROOT}{extras}"]
        advice = "Check the network and run this again."
    else:
        source = WHEELS / "requirements.txt"
        arguments = [
            "--no-index",
            "--find-links",
            str(WHEELS),
            "--force-reinstall",
            "-r",
            str(source),
        ]
        advice = "Copy the whole folder again, to a short path that you may write to."
    stamp = VENV / f"installed{extras}"
    wanted = hashlib.sha256(source.read_bytes() + bytes(ROOT)).hexdigest()
    if PYTHON.exists() and stamp.exists() and stamp.read_text("ascii") == wanted:
        return
    if source.parent == WHEELS:
        check_bundle()
    print("Installing tankdaq into .venv; the first time takes a few minutes.", file=sys.stderr)
    if not has_pip():
        step(
            [sys.executable, "-m", "venv", "--clear", str(VENV)],
            "Could not make .venv. On Debian or Ubuntu: sudo apt install python3-venv",
        )
    step(
        [str(PYTHON), "-m", "pip", "install", "--quiet", *arguments],
        f"The installation failed; pip's reason is above. {advice}",
    )
    # pip notes this folder in UTF-8, which Python 3.11 on Windows reads in the local code page.
    for link in VENV.glob("Lib/site-packages/*tankdaq*.pth"):
        link.write_text(os.path.relpath(ROOT, link.parent), "ascii")
    stamp.write_text(wanted, "ascii")


def main(arguments: "list[str]") -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 - this script is what meets an older Python
        sys.exit(f"tankdaq needs Python 3.11 or later; this is {sys.version.split()[0]}.")
    if arguments[:1] == ["test"]:
        install("[test]")
        os.chdir(ROOT)
        command = [str(PYTHON), "-m", "pytest", *(arguments[1:] or ["-n", "auto"])]
    elif arguments[:1] == ["bundle"]:
        install("[bundle]")
        command = [str(PYTHON), str(ROOT / "bundle.py"), *arguments[1:]]
    else:
        install("")
        command = [str(PYTHON.with_stem("tankdaq")), *arguments]
    if os.name != "nt":
        os.execv(command[0], command)
    # Ctrl-C and Ctrl-Break reach the child too, which must be left to finish its file.
    for name in ("SIGINT", "SIGBREAK"):
        signal.signal(signal.Signals[name], lambda *_: None)
    return subprocess.call(command)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
