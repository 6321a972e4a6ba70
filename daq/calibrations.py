"""A campaign's calibrations and zeros: a history that is only added to."""

from datetime import UTC, datetime
from itertools import count
from pathlib import Path

from daq.storage import JsonFormat, safe_name
from processing.calibration.record import Calibration, Zero

_CALIBRATION = JsonFormat("tankdaq-calibration", 1, Calibration)
_ZERO = JsonFormat("tankdaq-zero", 1, Zero)


class CalibrationStore:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def add(self, calibration: Calibration) -> Path:
        path = _unused(self.folder, calibration.made, "+".join(calibration.channels))
        _CALIBRATION.write(path, calibration)
        return path

    def history(self) -> list[Calibration]:
        """Oldest first."""
        found = [_CALIBRATION.read(path) for path in sorted(self.folder.glob("[!.]*.json"))]
        return sorted(found, key=lambda calibration: calibration.made)

    def current(self) -> tuple[Calibration, ...]:
        """The latest calibration of each channel, oldest first."""
        history = self.history()
        latest = {name: c for c in history for name in c.channels}
        return tuple(c for c in history if any(latest[name] is c for name in c.channels))

    def add_zero(self, zero: Zero) -> None:
        _ZERO.write(_unused(self.folder / "zeros", zero.taken, "zero"), zero)

    def zero(self) -> Zero | None:
        """The latest zero."""
        latest = max((self.folder / "zeros").glob("[!.]*.json"), default=None)
        return _ZERO.read(latest) if latest else None


def _unused(folder: Path, when: datetime, label: str) -> Path:
    stamp = when.astimezone(UTC).strftime("%Y%m%dT%H%M%S.%fZ")
    paths = (folder / f"{stamp}{'_' * n}-{safe_name(label)}.json" for n in count())
    return next(path for path in paths if not path.exists())
