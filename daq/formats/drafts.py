"""Writing a large file that the user names: atomically, and replacing a file only if asked."""

import os
import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from config.errors import InputError
from config.home import LOG
from daq.storage import retry_while_locked, sync_folder, write_fault

# Called now and then with the share of the work that is done. To cancel, raise from it.
Progress = Callable[[float], None]


def no_progress(_done: float) -> None:
    """Ignore the progress. This is the default for callers that show none."""


def _check(path: Path, replace: bool, sources: Sequence[Path]) -> None:
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a file in it.")
    if not path.exists():
        return
    if not path.is_file():
        raise InputError(f"{path} is a device or a pipe. Name an ordinary file.")
    if any(source.exists() and path.samefile(source) for source in sources):
        raise InputError(f"{path} is one of the files being read. Write to another name.")
    if not replace:
        raise InputError(f"{path} exists already. Use another name, or --force to replace it.")


@contextmanager
def drafted(path: Path, replace: bool, sources: Sequence[Path] = ()) -> Iterator[Path]:
    """Yield a hidden path to write to, and rename it to `path` if the block raises nothing.

    Whatever `replace` says, `path` may not be one of the `sources`.
    """
    _check(path, replace, sources)
    draft = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield draft
        with draft.open("r+b") as file:
            os.fsync(file.fileno())
        _check(path, replace, sources)
        retry_while_locked(lambda: draft.replace(path))
    except OSError as error:
        raise write_fault(path, error) from error
    finally:
        with suppress(OSError):
            draft.unlink()
    sync_folder(path.parent)
    LOG.info("Wrote %s.", path)
