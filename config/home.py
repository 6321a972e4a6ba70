"""Where tankdaq keeps what belongs to the user rather than to a campaign."""

import os
from pathlib import Path

import platformdirs


def home_folder() -> Path:
    """Holds the window's settings, the log and the first campaign. `TANKDAQ_HOME` moves it."""
    chosen = os.environ.get("TANKDAQ_HOME")
    return Path(chosen) if chosen else platformdirs.user_data_path("tankdaq", appauthor=False)


def log_path() -> Path:
    """Where unexpected errors are written down, by every process."""
    return home_folder() / "tankdaq.log"
