"""Reading text files in any encoding, parsing typed numbers, and writing plurals."""

import math
import unicodedata
from pathlib import Path

from config.encodings import Encoding, detect_encoding
from config.errors import InputError
from config.home import LOG

_LARGEST_BYTES = 64 << 20
# Files are read deep inside many workflows, so their warnings wait here for the command line or
# the window. Each is kept with whether it was shown.
_encoding_warnings: dict[str, bool] = {}


def unreadable(path: Path, error: OSError) -> InputError:
    """Return the error to raise for a user's file that cannot be opened."""
    if path.is_dir():
        return InputError(f"{path} is a folder. Name a file in it.")
    held = isinstance(error, PermissionError)
    fix = "Close it in any other program, and check its permissions" if held else "Check the path"
    return InputError(f"Cannot read {path}: {error.strerror}. {fix}.")


def warn_of_encoding(path: Path, encoding: Encoding, text: str) -> None:
    """Keep a warning for the user if the encoding of a file's text was only guessed."""
    if doubt := encoding.doubt(text):
        warning = f"{path}: {doubt}. If that is wrong, save the file as UTF-8."
        if warning not in _encoding_warnings:
            LOG.warning(warning)
            _encoding_warnings[warning] = False


def new_encoding_warnings() -> list[str]:
    """Return the warnings of `warn_of_encoding` that have not been returned before."""
    new = [text for text, shown in _encoding_warnings.copy().items() if not shown]
    _encoding_warnings.update(dict.fromkeys(new, True))
    return new


def read_text(path: Path) -> str:
    """Read a small text file in any encoding, and return its text with `\\n` line endings."""
    try:
        with path.open("rb") as file:
            data = file.read(_LARGEST_BYTES + 1)
    except OSError as error:
        raise unreadable(path, error) from error
    if len(data) > _LARGEST_BYTES:
        raise InputError(
            f"{path} is over {_LARGEST_BYTES >> 20} MB. Check that it is the right file."
        )
    # A line end is added so that an accent in the last byte is not taken for cut UTF-8.
    encoding = detect_encoding(data + b"\n")
    text = data.decode(encoding.name, errors="replace").lstrip("\ufeff")
    warn_of_encoding(path, encoding, text)
    return unicodedata.normalize("NFC", text.replace("\r\n", "\n").replace("\r", "\n"))


def parse_number(text: str, what: str) -> float:
    """Parse a typed number with a decimal point or comma. `what` names it in the error."""
    try:
        number = float(text.strip().replace(",", ".").replace("−", "-"))
    except ValueError:
        number = math.nan
    if not math.isfinite(number) or "_" in text:
        raise InputError(f"{what} is '{text.strip()}', which is not a number. Write it like 1.5.")
    return number


def counted(count: int, noun: str) -> str:
    """Return a number with its noun, such as `1 run` or `3 runs`."""
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"
