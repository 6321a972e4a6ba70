"""The quickest way to read lines that hold nothing but plain numbers."""

import struct
from collections.abc import Sequence

import numpy as np
from pydantic_core import from_json

from processing.arrays import Floats

_IN_NUMBERS = b"0123456789.+-eE "
_CELLS = 4096  # so few at a time stay in the processor's cache


def read_plain_numbers(lines: Sequence[str], delimiter: str, width: int) -> Floats | None:
    """Return the lines' values, or None unless each has `width` numbers such as -1.5 or 2e-3.

    The cells are parsed as a JSON list. That parser rounds correctly, as `numpy.loadtxt` does, in
    half the time, and it refuses an empty cell and any doubtful form.
    """
    if not delimiter.isascii() or (mark := delimiter.encode()) in _IN_NUMBERS:
        return None
    to_commas, rows = bytes.maketrans(mark + b"\n", b",,"), max(1, _CELLS // width)
    values = np.empty((len(lines), width))
    for first in range(0, len(lines), rows):
        some = lines[first : first + rows]
        data = "\n".join(some).encode(errors="replace")
        if data.translate(None, _IN_NUMBERS) != b"\n".join([mark * (width - 1)] * len(some)):
            return None
        try:
            numbers = from_json(b"[%b]" % data.translate(to_commas))
            packed = struct.Struct(f"{len(some) * width}d").pack(*numbers)
        except (ValueError, struct.error):
            return None
        values[first : first + rows] = np.frombuffer(packed).reshape(-1, width)
    return values
