"""Install tankdaq as a user would, and do the main job with it outside the checkout.

    python benchmarks/install.py [PYTHON ...] [--folder DIR]

With each interpreter, by default this one, a wheel of the working tree and then the last commit
(`pip install git+file://...`) each go into a fresh environment. Warnings are errors.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
RUN = "bassin d'été/runs/0001-H060-T180.h5"
# Opens every page, waits for the card, and leaves. An exception in a slot goes to the log.
WINDOW = """
import sys, time
from PySide6.QtWidgets import QApplication
from app.cli.main import main

def look(application):
    (window,) = (w for w in application.topLevelWidgets() if hasattr(w, "station"))
    while not (window.controls.zero.isEnabled() and window.context.runs):
        application.processEvents()
        time.sleep(0.02)
    for title in window.pages.titles:
        window.pages.open(title)
        window.grab()
    application.closeAllWindows()
    print(len(window.pages.titles), "pages")

QApplication.exec = look
sys.exit(main(sys.argv[1:]))
"""


def run(*command, **how):
    done = subprocess.run(
        list(map(str, command)), capture_output=True, text=True, timeout=1800, **how
    )
    # A warning from a destructor is only printed, and leaves the status alone.
    if done.returncode or "Warning: " in done.stderr or "Traceback" in done.stderr:
        raise RuntimeError(f"{command[0]} {command[-1]}: status {done.returncode}\n{done.stderr}")
    return done.stdout


def install(python, source, folder):
    """Install tankdaq into a new virtual environment, and return its folder of commands."""
    run(python, "-m", "venv", folder / "venv")
    commands = folder / "venv" / ("Scripts" if sys.platform == "win32" else "bin")
    run(commands / "python", "-m", "pip", "install", "--no-compile", source)
    return commands


def main_job(commands, folder):
    settings = {"PYTHONWARNINGS": "error", "PYTHONPATH": "", "QT_QPA_PLATFORM": "offscreen"}
    how = {"cwd": folder, "env": os.environ | settings | {"TANKDAQ_HOME": str(folder / "home")}}

    def tankdaq(*arguments):
        return run(commands / "tankdaq", *arguments, **how)

    basin = Path(RUN).parts[0]
    tankdaq("init", basin)
    tankdaq("record", basin, "--seconds", 60, "--seed", 1, "--fast", "--json")
    period_s = json.loads(tankdaq("analyse", RUN, "--json"))["period_s"]["value"]
    assert abs(period_s - 1.8) < 0.01, f"a period of {period_s} s"
    tankdaq("export", RUN, "-o", "run.csv")
    tankdaq("calibrate", "sheet", basin, "-o", "sheet.html")
    assert json.loads(tankdaq("budget", "--study", "--trials", 20000, "--json"))["outputs"]
    tankdaq("report", basin, "-o", "report.html")
    for page in ("sheet.html", "report.html"):
        assert b"</html>" in (folder / page).read_bytes(), f"{page} is not whole"
    pages = run(commands / "python", "-c", WINDOW, basin, **how).strip()
    log = (folder / "home" / "tankdaq.log").read_text(encoding="utf-8")
    assert not any(word in log for word in ("ERROR", "Traceback", "Warning: ")), log
    script = f"import tankdaq; print(tankdaq.open_campaign({basin!a}).conditions()['runs'])"
    assert run(commands / "python", "-c", script, **how).strip() == "[1]"
    return pages


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("pythons", nargs="*", metavar="PYTHON", default=[sys.executable])
    parser.add_argument("--folder", help="a new one, in which the environments are kept")
    options = parser.parse_args()
    failures = 0
    with tempfile.TemporaryDirectory() as scratch:
        base = Path(options.folder or scratch).resolve()
        run(sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", base, ROOT)
        sources = {"wheel": next(base.glob("*.whl")), "git": f"git+{ROOT.as_uri()}"}
        for way, source in sources.items():
            for number, python in enumerate(options.pythons):
                folder = base / f"{way}-{number}"
                try:
                    outcome = f"works, {main_job(install(python, source, folder), folder)}"
                except (RuntimeError, AssertionError, subprocess.TimeoutExpired) as error:
                    failures, outcome = failures + 1, f"FAILED: {error}"
                print(f"{run(python, '--version').strip()}, {way}: {outcome}", flush=True)
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
