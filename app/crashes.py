"""What becomes of an exception that nobody expected."""

import traceback
from datetime import UTC, datetime

from config.errors import TankdaqError
from config.home import log_path
from config.version import VERSION


def log_crash(error: BaseException) -> str:
    """Add the traceback to the log, and return what to tell the user."""
    path = log_path()
    summary = f"Unexpected {type(error).__name__}: {error}."
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("a", encoding="utf-8", errors="backslashreplace") as log:
            log.write(f"\n{datetime.now(UTC).isoformat()} tankdaq {VERSION}\n")
            traceback.print_exception(error, file=log)
    except OSError:
        return summary
    return f"{summary} This is a fault in tankdaq; please report it with {path}."


def explain(error: BaseException) -> str:
    """The message for any error; an unexpected one is logged too."""
    return str(error) if isinstance(error, TankdaqError) else log_crash(error)
