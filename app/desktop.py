"""What a desktop shortcut starts: the window, with no terminal in which to say what went wrong.

Only the standard library is imported at first, so that a broken installation can be reported.
"""

import io
import subprocess
import sys
import traceback
from contextlib import suppress

from config.errors import library_fault, shortened

_ERROR_IN_FRONT = 0x10010  # MB_ICONERROR | MB_SETFOREGROUND


class _LoggedErrors(io.StringIO):
    """Standard error, copied to the log."""

    def write(self, text: str) -> int:
        count = super().write(text)
        with suppress(Exception):  # the dialog does not depend on the log
            from config.home import log_path

            log_path().parent.mkdir(parents=True, exist_ok=True)
            with log_path().open("a", encoding="utf-8", errors="backslashreplace") as log:
                log.write(text)
        return count


def main() -> int:
    """Open the window. If it fails, show in a dialog what a terminal would have shown."""
    sys.stderr = errors = _LoggedErrors()
    try:
        from app.cli.main import main as run_command

        status = run_command(["window", *sys.argv[1:]])
        text = errors.getvalue().rpartition("tankdaq: ")[2].strip()
    except Exception as error:
        traceback.print_exc()
        status, text = 1, str(library_fault(error) or shortened(repr(error)))
    if status:
        _show(text)
    return status


def _show(text: str) -> None:
    if sys.platform == "win32":
        import ctypes

        ctypes.windll.user32.MessageBoxW(None, text, "tankdaq", _ERROR_IN_FRONT)
        return
    try:
        from app.gui.display import show_failure

        show_failure(text)
    except Exception:  # Qt itself is what failed
        with suppress(OSError):
            subprocess.run(["notify-send", "--urgency=critical", "tankdaq", text], check=False)


if __name__ == "__main__":
    sys.exit(main())
