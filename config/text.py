"""Reading text files in any encoding, parsing typed numbers, and writing plurals."""

import codecs
import locale
import math
import re
import sys
import unicodedata
from pathlib import Path

from config.errors import InputError

# UTF-32's little-endian byte order mark starts with UTF-16's, so it is tried first.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LARGEST_BYTES = 64 << 20
CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "gbk", "cp932", "cp949", "cp950")


def detect_encoding(head: bytes) -> str:
    """Return the encoding of a text file that starts with these bytes."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[::2].count(0), head[1::2].count(0)
    # Zeros at both odd and even positions are not UTF-16, but the padding that a crash leaves.
    if abs(odd - even) > max(1, len(head.rstrip(b"\0")) // 4):
        return "utf-16-le" if odd > even else "utf-16-be"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        signs = re.findall(r"[^\x00-\x7f]", head.decode("utf-8", "replace"))
        if 4 * signs.count("\ufffd") > len(signs):  # else it is UTF-8 with a stray byte
            return _code_page(head)
    return "utf-8"


def _code_page(head: bytes) -> str:
    """Guess the code page from whole words; single accents and symbols cannot tell pages apart."""
    if sys.platform == "win32" and locale.getencoding() not in ("cp1252", "cp65001", "utf-8"):
        return locale.getencoding()
    if not re.search(rb"[\x80-\xff]{4}", head):
        return "cp1252"
    from charset_normalizer import from_bytes

    words = b" ".join(re.findall(rb"[A-Za-z]{0,20}[\x80-\xff][@-\xff]*", head)[:500])
    best = from_bytes(words, cp_isolation=list(CODE_PAGES)).best()
    return best.encoding if best else "cp1252"


def unreadable(path: Path, error: OSError) -> InputError:
    """Return the error to raise for a user's file that cannot be opened."""
    if path.is_dir():
        return InputError(f"{path} is a folder. Name a file in it.")
    held = isinstance(error, PermissionError)
    fix = "Close it in any other program, and check its permissions" if held else "Check the path"
    return InputError(f"Cannot read {path}: {error.strerror}. {fix}.")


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
    text = data.decode(detect_encoding(data + b"\n"), errors="replace").lstrip("\ufeff")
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
