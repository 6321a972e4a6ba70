"""The log file, which tells support what the product did and what went wrong."""

import logging
from contextlib import suppress

from config.errors import TankdaqError, library_fault, shortened
from config.home import LOG, log_path
from config.version import VERSION

_LARGEST_BYTES = 5_000_000


class _LogFile(logging.Handler):
    """Opens the file for each record, because several processes append to it."""

    def emit(self, record: logging.LogRecord) -> None:
        # A log that cannot be written must never stop a measurement.
        with suppress(OSError):
            path = log_path()
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("a", encoding="utf-8", errors="backslashreplace") as file:
                file.write(f"{self.format(record)}\n")


_FILE = _LogFile()
_FILE.setFormatter(
    logging.Formatter("%(asctime)s %(process)d %(levelname)s %(message)s", "%Y-%m-%dT%H:%M:%S%z")
)


def start_log() -> None:
    """Write the product's log records to the log file. A large one is first set aside."""
    with suppress(OSError):
        if (path := log_path()).stat().st_size > _LARGEST_BYTES:
            path.replace(path.with_suffix(".old.log"))
    LOG.setLevel(logging.INFO)
    LOG.addHandler(_FILE)


def log_crash(error: BaseException) -> str:
    """Log an unexpected error with its traceback, and return what to tell the user."""
    start_log()
    summary = f"Unexpected {type(error).__name__}: {shortened(str(error))}."
    LOG.error("%s (tankdaq %s)", summary, VERSION, exc_info=error)
    if fault := library_fault(error):
        return str(fault)
    if not log_path().is_file():
        return summary
    return f"{summary} This is a fault in tankdaq; please report it with {log_path()}."


def explain(error: BaseException) -> str:
    """Return the message for any error. An unexpected one is logged too."""
    expected = isinstance(error, TankdaqError) and not library_fault(error)
    return str(error) if expected else log_crash(error)
