"""How long `--help` and the window take to appear, beside bare Python and an empty plot window.

    xvfb-run -a python benchmarks/start_up.py

Each figure is the median of seven fresh processes, from their start to the first paint.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time

# Leaves as soon as the event loop has painted what is shown.
AT_FIRST_PAINT = """
from PySide6.QtWidgets import QApplication
def loop(application):
    shown = [w for w in application.topLevelWidgets() if w.isVisible()]
    while not all(w.windowHandle().isExposed() for w in shown):
        application.processEvents()
    application.processEvents()
    print("shown", flush=True)
    application.closeAllWindows()
QApplication.exec = loop
"""
EMPTY = "import pyqtgraph; a = QApplication([]); w = pyqtgraph.PlotWidget(); w.show(); a.exec()"
CASES = {
    "Python alone": ["-c", "print()"],
    "tankdaq --help": ["-m", "app", "--help"],
    "an empty pyqtgraph window": ["-c", AT_FIRST_PAINT + EMPTY],
    "the window": ["-c", AT_FIRST_PAINT + "from app.cli.main import main; main([])"],
}


def first_line_s(arguments: list[str]) -> float:
    start = time.perf_counter()
    with subprocess.Popen([sys.executable, *arguments], stdout=subprocess.PIPE) as process:
        assert process.stdout.readline()
        elapsed = time.perf_counter() - start
        process.stdout.read()
    return elapsed


def run() -> None:
    with tempfile.TemporaryDirectory() as home:
        os.environ["TANKDAQ_HOME"] = home
        print(f"the first start, which makes a campaign: {first_line_s(CASES['the window']):.2f} s")
        for name, arguments in CASES.items():
            print(f"{name}: {statistics.median(first_line_s(arguments) for _ in range(7)):.2f} s")


if __name__ == "__main__":
    run()
