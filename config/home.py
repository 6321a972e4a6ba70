"""Where tankdaq keeps what belongs to the user rather than to a campaign."""

import logging
import os
from pathlib import Path

import platformdirs

# The commands and the window write it to `log_path`. A script may add a handler of its own.
LOG = logging.getLogger("tankdaq")
LOG.addHandler(logging.NullHandler())


def home_folder() -> Path:
    """Holds the window's settings, the log and the first campaign. `TANKDAQ_HOME` moves it."""
    chosen = os.environ.get("TANKDAQ_HOME")
    return Path(chosen) if chosen else platformdirs.user_data_path("tankdaq", appauthor=False)


def log_path() -> Path:
    """Return the log file, which every process appends to."""
    return home_folder() / "tankdaq.log"
