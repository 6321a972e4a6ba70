"""Keeping the computer awake, because one that goes to sleep ends the run."""

import math
import subprocess
import sys
import time
from contextlib import suppress

# The tank settles between the runs of a plan, with nobody at the keyboard.
LINGER_S = 30 * 60.0
# ES_CONTINUOUS, and with it ES_SYSTEM_REQUIRED and ES_DISPLAY_REQUIRED. A computer with Modern
# Standby suspends desktop programs once its display is off.
_RELEASED, _HELD = 0x80000000, 0x80000003
# The lock lasts as long as `cat`, which ends with its pipe, even if this process is killed.
_INHIBIT = ("systemd-inhibit", "--what=idle:sleep", "--who=tankdaq", "--why=Recording", "cat")


class SleepBlocker:
    """A request to the system not to sleep. Use it from one thread, to which Windows ties it."""

    def __init__(self) -> None:
        self._held = False
        self._needed_until = -math.inf
        self._inhibitor: subprocess.Popen[bytes] | None = None

    def update(self, busy: bool) -> None:
        """Keep the computer awake while `busy`, and for `LINGER_S` after. Call it regularly."""
        now = time.monotonic()
        if busy:
            self._needed_until = now + LINGER_S
        self._hold(busy or now < self._needed_until)

    def close(self) -> None:
        self._hold(False)

    def _hold(self, wanted: bool) -> None:
        if wanted == self._held:
            return
        self._held = wanted
        if sys.platform == "win32":
            import ctypes

            ctypes.windll.kernel32.SetThreadExecutionState(_HELD if wanted else _RELEASED)
        elif wanted:
            with suppress(OSError):  # there is no systemd
                self._inhibitor = subprocess.Popen(
                    _INHIBIT, stdin=subprocess.PIPE, stderr=subprocess.DEVNULL
                )
        elif inhibitor := self._inhibitor:
            self._inhibitor = None
            with inhibitor:
                inhibitor.kill()
