"""Killing and interrupting a command as an operator or a crash would, on any system."""

import ctypes
import os
import signal
import subprocess
import sys
from contextlib import suppress

import psutil

WINDOWS = sys.platform == "win32"
WINE = WINDOWS and hasattr(ctypes.windll.ntdll, "wine_get_version")
# For Popen: the command gets a terminal of its own, so that nothing here hits the tests.
APART = {"creationflags": subprocess.CREATE_NO_WINDOW} if WINDOWS else {"start_new_session": True}
INTERRUPTS = ("SIGINT", "SIGBREAK" if WINDOWS else "SIGTERM")
# Only a process on the same console can press its keys.
_PRESS = """
import ctypes, signal, sys
for number in (signal.SIGINT, signal.SIGBREAK):
    signal.signal(number, lambda *_: None)
system = ctypes.windll.kernel32
system.FreeConsole()
assert system.AttachConsole(int(sys.argv[1])), ctypes.WinError()
assert system.GenerateConsoleCtrlEvent(int(sys.argv[2] == "SIGBREAK"), 0), ctypes.WinError()
"""


def interpreter_of(process):
    """The Python that runs a command. A Windows virtual environment puts a launcher before it."""
    found = psutil.Process(process.pid)
    if WINDOWS and sys.prefix != sys.base_prefix:
        return next(child for child in found.children() if child.name().startswith("python"))
    return found


def has_ended(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def kill_all(process):
    """Kills a command that was started `APART`, and all that it started, with no warning."""
    if not WINDOWS:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        return
    family = []
    with suppress(psutil.NoSuchProcess):
        if process.poll() is None:
            family = [first := psutil.Process(process.pid), *first.children(recursive=True)]
    # All stand still first, so that none can act on another's death.
    for act in (psutil.Process.suspend, psutil.Process.kill):
        for member in family:
            with suppress(psutil.NoSuchProcess, psutil.AccessDenied):  # it was ending anyway
                act(member)
    assert not psutil.wait_procs(family, 60)[1]


def interrupt(process, name):
    """Sends one of `INTERRUPTS` to all on the terminal of a command that was started `APART`."""
    if WINDOWS:
        command = [sys.executable, "-c", _PRESS, str(process.pid), name]
        pressed = subprocess.run(command, input="", capture_output=True, text=True)
        assert pressed.returncode == 0, pressed.stderr
    else:
        os.killpg(process.pid, signal.Signals[name])


def fill(pipe):
    """Writes to a pipe until the next write would wait."""
    if WINDOWS:
        import msvcrt

        size = ctypes.c_ulong()
        handle = ctypes.c_void_p(msvcrt.get_osfhandle(pipe.fileno()))
        assert ctypes.windll.kernel32.GetNamedPipeInfo(handle, None, ctypes.byref(size), None, None)
        pipe.write(b"." * size.value)
        return
    os.set_blocking(pipe.fileno(), False)
    while pipe.write(b"."):
        pass
    os.set_blocking(pipe.fileno(), True)
