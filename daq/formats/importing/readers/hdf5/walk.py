"""A script that reads all of an HDF5 file's structure, to see whether the library survives it."""

import faulthandler
import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

import h5py

_STALL_S = 8.0  # on one object


def _walk(path: Path) -> None:
    nowhere = os.open(os.devnull, os.O_WRONLY)

    def read(_: object, item: Any) -> None:
        faulthandler.dump_traceback_later(_STALL_S, exit=True, file=nowhere)
        for key in item.attrs:
            with suppress(Exception):
                item.attrs[key]
        if isinstance(item, h5py.Dataset) and item.size:
            with suppress(Exception):
                # Texts are kept in a heap, which is where damage most often hangs the library.
                item[() if item.dtype.kind == "O" and item.size < 10_000 else (0,) * item.ndim]

    faulthandler.dump_traceback_later(_STALL_S, exit=True, file=nowhere)
    # An error that can be caught is left for the importer to meet and to explain.
    with suppress(Exception), path.open("rb") as stream, h5py.File(stream, "r") as file:
        read("", file)
        file.visititems(read)


if __name__ == "__main__":
    print("started", flush=True)
    _walk(Path(sys.argv[1]))
