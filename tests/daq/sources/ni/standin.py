"""A stand-in NI-DAQmx driver for tests and benchmarks, used through the real nidaqmx package.

Its cards (driver/models.c) sample in real time, coerce rates and ranges, pack short reads,
overflow, and are reserved across processes. Modules are named like cDAQ1Mod2, by their slots:

    Dev1, Dev2   PCI-6254, joined by a cable
    Dev3, Dev4   USB-6009, USB-6008
    cDAQ1        cDAQ-9178: NI 9205, 9237, 9239, 9219, 9234, 9207, 9209, 9208
    cDAQ2        cDAQ-9174: NI 9401, 9203, 9213, 9217
    Net1, Net2   cDAQ-9189 with an NI 9205, and cDAQ-9185 with an NI 9239, on one network
    Full         cDAQ-9178 with eight NI 9220, which is listed only with full_chassis=1

`StandIn.set` takes effect at once, in every process. Positions count samples from a task's start.

    signal="wave"            a noisy sine (period_s=1.8, amplitude=0.2 of the range), not `pattern`
    speed=20                 times real time; a reader that cannot keep up overflows
    fault=CODE, fault_at=N   reading fails after exactly N samples (counter_fault: the trigger's)
    stall_at=N               samples stop, with no error (follower_stall_at: on a second card)
    unplugged=1              running tasks die, and no card is found
    open_fault=CODE          committing or starting fails
    warning=CODE             each read gives this positive status
    trigger_at=N             a pulse of ten samples on every PFI line (trigger_every=N repeats it)
    glitch_at=N              a pulse of glitch_s=2e-6 there too; on an analog input, of one sample
    trigger_ai=K             every card's aiK carries these pulses too
    echo_pfi=K, echo_ai=K    the digital output is wired back to every PFIK, or to every aiK
    output_fault=CODE        writing to the digital output fails
    latency_s=0.02           samples reach the computer so much later
    stays_slow=1             slow modules keep to high resolution (hides_repeats=1: and deny it)
    stays_ac=1               the 9234 keeps its AC coupling
    unsynchronised=1         the network does not join Net1 and Net2
    unheard_of=1             every card gives an unknown product name
    counter_lag=N            the trigger's counter is delivered so many samples late
    no_cable=1               Dev1 and Dev2 are not joined
    unpacked=1               short reads are laid out otherwise than is assumed
    simulated=1              the cards say that they are NI MAX's simulated devices
    self_test_fault=CODE     a card's own test fails
    lacks=ATTRIBUTE          that property is refused; -1 refuses all that are optional
"""

import atexit
import ctypes
import os
import shutil
import sys
import tempfile
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from daq.storage import retry_while_locked
from tests.daq.sources.ni.building import build, library_in

_WINDOWS = sys.platform == "win32"
_CARDS = [
    *("Dev1", "Dev2", "cDAQ1", *(f"cDAQ1Mod{slot}" for slot in range(1, 9))),
    *("cDAQ2", *(f"cDAQ2Mod{slot}" for slot in range(1, 5))),
    *("Dev3", "Dev4", "Net1", "Net1Mod1", "Net2", "Net2Mod1"),
    *("Full", *(f"FullMod{slot}" for slot in range(1, 9))),
]
# Python looks for a DLL neither in PATH nor in any other variable, so each process loads it first.
_PRELOAD = "import ctypes\n\nctypes.CDLL({!r})\n"


@cache
def _library(bare):
    if built := os.environ.get("STANDIN_BUILT"):
        return library_in(built, bare, _WINDOWS)
    compiler = shutil.which("cc") or shutil.which("gcc")
    if sys.platform not in ("linux", "win32") or not compiler:
        reason = "the stand-in NI driver needs gcc, on Linux or Windows"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    folder = tempfile.mkdtemp(prefix="standin-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return build(compiler, folder, bare, _WINDOWS)


def load_instead(library, monkeypatch):
    """Makes nidaqmx in this process find that file as its driver; or, given None, no driver."""
    from nidaqmx import _lib

    # A running process no longer heeds the environment, and nidaqmx keeps what it loaded.
    if _WINDOWS:
        loader = SimpleNamespace(LoadLibrary=lambda _: ctypes.CDLL(str(library or "absent")))
        loaders = {"windll": loader, "cdll": loader}
        monkeypatch.setattr(_lib, "ctypes", SimpleNamespace(**vars(ctypes) | loaders))
    else:
        monkeypatch.setattr(_lib, "find_library", lambda _: library and str(library))
    for loaded in ("_windll", "_cdll", "_encoding"):
        monkeypatch.setattr(_lib.lib_importer, loaded, None)


class StandIn:
    """Keeps its settings and locks under `folder`. A `bare` one lacks every optional function."""

    def __init__(self, folder, bare=False):
        self._library = _library(bare)
        self._folder = Path(folder, "standin")
        self._folder.mkdir(parents=True, exist_ok=True)
        if _WINDOWS:
            preload = _PRELOAD.format(str(self._library))
            (self._folder / "sitecustomize.py").write_text(preload, encoding="utf-8")
        self.clear()

    def environment(self):
        """The whole environment for a subprocess that is to find this driver."""
        return {**os.environ, **self._variables()}

    def activate(self, monkeypatch):
        """Makes this process, and those that it starts, use this driver until the test ends."""
        for name, value in self._variables().items():
            monkeypatch.setenv(name, value)
        load_instead(self._library, monkeypatch)
        return self

    def set(self, signal=None, **settings):
        """Changes some settings. None puts one back to its default."""
        self._settings |= settings | ({"wave": signal == "wave"} if signal else {})
        lines = [f"{k} {round(v * 1e6)}\n" for k, v in self._settings.items() if v is not None]
        draft = self._folder / "draft"
        draft.write_text("".join(lines), encoding="ascii")
        retry_while_locked(lambda: draft.replace(self._folder / "settings"))

    def clear(self):
        """Back to healthy cards."""
        self._settings = {}
        self.set()

    def in_use(self, card="Dev1"):
        """Whether any process holds the card."""
        try:
            with (self._folder / f"{card}.lock").open("a", encoding="ascii") as lock:
                if not _WINDOWS:  # where the holder lets nobody else open the file
                    import fcntl

                    fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            return True
        return False

    def output(self):
        """The digital output's level, and the sample at which it rose. None if never driven."""
        if not (path := self._folder / "output").exists():
            return None
        level, thousandths = path.read_text(encoding="ascii").split()
        return int(level), float(thousandths) / 1000

    def _variables(self):
        name, first = (
            ("PYTHONPATH", self._folder) if _WINDOWS else ("LD_LIBRARY_PATH", self._library.parent)
        )
        paths = filter(None, [str(first), os.environ.get(name)])
        return {name: os.pathsep.join(paths), "STANDIN_FOLDER": str(self._folder)}


def pattern(first, count, channels, ranges=10.0):
    """The exact samples by channels. `channels` lists inputs, or counts them from Dev1/ai0."""
    if isinstance(channels, int):
        ids = np.arange(channels)
    else:
        parts = [name.split("/ai") for name in channels]
        ids = np.array([32 * _CARDS.index(card) + int(number) for card, number in parts])
    n = np.arange(first, first + count)[:, None]
    return ((7 * n + (n >> 16) + 4099 * ids) % 65536 - 32768) * (np.asarray(ranges) / 32768)


def pattern_index(row):
    """Where, in the first 65,536 samples, a row that starts with Dev1/ai0 at ±10 V was taken."""
    return (round(row[0] * 3276.8) + 32768) * pow(7, -1, 65536) % 65536
