"""The campaign's cache of digests. Losing it, or failing to write it, costs only time."""

import hashlib
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import TypeVar

from pydantic import TypeAdapter

from app.workflows.runs.amended import amended
from app.workflows.runs.repeats import ConditionRuns
from app.workflows.runs.run_list import RunEntry
from config.errors import InputError
from config.version import VERSION
from daq.campaign import Campaign
from daq.storage import file_version

_Kept = TypeVar("_Kept")
_ANALYSING_CODE = ("app/workflows", "config", "daq", "processing")


@cache
def software_fingerprint() -> str:
    """Return a hash of the analysis code and of the versions of tankdaq, NumPy and SciPy.

    The code itself is hashed because it can change between releases.
    """
    root = Path(__file__).parents[3]
    summed = hashlib.sha256(
        f"{VERSION} {metadata.version('numpy')} {metadata.version('scipy')}".encode()
    )
    for folder in _ANALYSING_CODE:
        for path in sorted((root / folder).rglob("*.py"), key=Path.as_posix):
            summed.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return summed.hexdigest()[:12]


class Cache:
    """The cache for one pass over a campaign. A file's name is a hash of its digest's inputs."""

    def __init__(self, campaign: Campaign, name: str = "results") -> None:
        self._folder = campaign.folder / ".cache" / name
        self._states: dict[Path, str] = {}
        self._wanted: set[Path] = set()

    def load(self, group: ConditionRuns, form: TypeAdapter[_Kept]) -> _Kept | None:
        with suppress(OSError, ValueError):
            checksum, _, data = self._path(group).read_bytes().partition(b"\n")
            if checksum == _checksum(data):
                return form.validate_json(data)
        return None

    def save(self, group: ConditionRuns, digest: _Kept, form: TypeAdapter[_Kept]) -> None:
        """Store a digest.

        The file is neither synced nor renamed into place: the checksum detects a partial file.
        """
        data = form.dump_json(digest)
        with suppress(OSError):
            self._folder.mkdir(parents=True, exist_ok=True)
            self._path(group).write_bytes(_checksum(data) + b"\n" + data)

    def extra(self, name: str, entries: Iterable[RunEntry], choices: object) -> tuple[Path, str]:
        """Return a file for something else that is made from runs, and a hash of its inputs."""
        states = [self._state(entry) for entry in entries]
        inputs = repr((software_fingerprint(), states, choices)).encode()
        return self._folder.with_name(name), _checksum(inputs).decode()

    def prune(self) -> None:
        """Remove the digests that this pass did not ask for."""
        with suppress(OSError):
            for path in set(self._folder.glob("*.digest")) - self._wanted:
                path.unlink()

    def _path(self, group: ConditionRuns) -> Path:
        states = [
            [self._state(e) for e in runs]
            for runs in (group.runs, group.without_model, group.beach)
        ]
        name = _checksum(repr((software_fingerprint(), states)).encode())[:32].decode()
        self._wanted.add(path := self._folder / f"{name}.digest")
        return path

    def _state(self, entry: RunEntry) -> str:
        assert entry.recorded
        assert entry.choices
        if entry.path not in self._states:
            header = entry.recorded
            try:
                stat = entry.path.stat()
                used = amended(header, entry.choices, entry.path).calibrations
                drifts = [curve.drift for calibration in used for curve in calibration.curves]
                files = [file_version(each.path(entry.path)) for each in entry.choices.attachments]
                state = repr(
                    (stat.st_size, stat.st_mtime_ns, files, header.started, entry.choices, drifts)
                )
            except (InputError, OSError) as error:  # the analysis will report this error
                state = str(error)
            self._states[entry.path] = entry.path.name + state
        return self._states[entry.path]


def _checksum(data: bytes) -> bytes:
    return hashlib.sha256(data).hexdigest().encode()
