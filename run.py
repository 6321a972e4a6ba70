"""Set up tankdaq in `.venv` and run it. Needs only Python 3.11 or later.

python run.py [ARGUMENTS]        the window, or any tankdaq command
python run.py test [ARGUMENTS]   the tests; the arguments go to pytest
"""

import hashlib
import os
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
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


def install(extras: str) -> None:
    """Install, unless this folder's present `pyproject.toml` is installed already."""
    stamp = VENV / f"installed{extras}"
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    if PYTHON.exists() and stamp.exists() and stamp.read_text("ascii") == wanted:
        return
    print("Installing tankdaq into .venv; the first time takes a few minutes.", file=sys.stderr)
    if not has_pip():
        step(
            [sys.executable, "-m", "venv", "--clear", str(VENV)],
            "Could not make .venv. On Debian or Ubuntu: sudo apt install python3-venv",
        )
    step(
        [str(PYTHON), "-m", "pip", "install", "--quiet", "--editable", f"{ROOT}{extras}"],
        "The installation failed; pip's reason is above. Check the network and run this again.",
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
