"""Compile the stand-in driver. `python building.py COMPILER FOLDER` makes its DLLs in advance."""

import re
import subprocess
import sys
from pathlib import Path

_SOURCES = sorted(Path(__file__).with_name("driver").glob("*.c"))
_ESSENTIAL = {
    *("CreateTask", "CreateAIVoltageChan", "CfgSampClkTiming", "StartTask", "ReadAnalogF64"),
    *("StopTask", "ClearTask", "GetExtendedErrorInfo", "GetSystemInfoAttribute"),
    *("GetTaskAttribute", "GetReadAttribute"),
}


def library_in(folder, bare, windows):
    return Path(
        folder, "bare" if bare else "whole", "nicai_utf8.dll" if windows else "libnidaqmx.so"
    )


def build(compiler, folder, bare, windows):
    """A `bare` driver has only the eleven functions that sampling cannot do without."""
    text = "".join(source.read_text(encoding="utf-8") for source in _SOURCES)
    optional = set(re.findall(r"int DAQmx(\w+)\(", text)) - _ESSENTIAL
    flags = [f"-DDAQmx{name}=absent{name}" for name in optional if bare]
    flags += ["-static"] if windows else ["-fPIC", "-Wl,-Bsymbolic,-soname,libnidaqmx.so"]
    library = library_in(folder, bare, windows)
    library.parent.mkdir()
    command = [compiler, "-O1", "-Wall", "-shared", *flags, *_SOURCES, "-o", library, "-lm"]
    subprocess.run(command, check=True)
    return library


if __name__ == "__main__":
    for kind in (False, True):
        build(*sys.argv[1:], bare=kind, windows=True)
