"""Shortcuts that open the window with no terminal."""

import os
import re
import sys
from pathlib import Path

import platformdirs

from config.errors import FaultError
from daq.storage import replace_file, write_fault

# With -P, a `config.py` in the working folder is not taken for our package of that name.
_ARGUMENTS = "-P -m app.desktop"
_SUMMARY = "Record and analyse wave tank tests"


def make_shortcuts() -> str:
    """Put this installation on the user's desktop and in the menu, and return what to tell them."""
    if sys.platform == "win32":
        name, write = "tankdaq.lnk", _write_link
        menu = Path(os.environ["APPDATA"], "Microsoft", "Windows", "Start Menu", "Programs")
    elif sys.platform == "linux":
        name, write = "tankdaq.desktop", _write_entry
        menu = platformdirs.user_data_path() / "applications"
    else:
        raise FaultError("Shortcuts are made only on Windows and Linux. Start tankdaq by command.")
    desktop = platformdirs.user_desktop_path()
    paths = [desktop / name, menu / name] if desktop.is_dir() else [menu / name]
    for path in paths:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            write(path)
        except OSError as error:
            raise write_fault(path, error) from error
    return f"tankdaq now starts from {' and from '.join(map(str, paths))}."


def _write_entry(path: Path) -> None:
    # The Desktop Entry Specification escapes once inside quotes, and once more for any value.
    program = re.sub(r'["`$\\]', r"\\\g<0>", sys.executable).replace("\\", "\\\\")
    lines = [
        "[Desktop Entry]",
        "Type=Application",
        "Name=tankdaq",
        f"Comment={_SUMMARY}",
        f'Exec="{program.replace("%", "%%")}" {_ARGUMENTS}',
        "Icon=applications-science",
        "Terminal=false",
        "Categories=Science;",
    ]
    replace_file(path, os.fsencode("\n".join([*lines, ""])))
    path.chmod(0o755)  # a desktop starts no entry that is not executable


if sys.platform == "win32":
    import ctypes
    from contextlib import ExitStack
    from uuid import UUID

    _SHELL_LINK = UUID("00021401-0000-0000-c000-000000000046").bytes_le
    _ISHELL_LINK_W = UUID("000214f9-0000-0000-c000-000000000046").bytes_le
    _IPERSIST_FILE = UUID("0000010b-0000-0000-c000-000000000046").bytes_le
    # The places of those interfaces' methods in their tables.
    _QUERY_INTERFACE, _RELEASE, _SAVE = 0, 2, 6
    _SET_DESCRIPTION, _SET_WORKING_DIRECTORY, _SET_ARGUMENTS, _SET_PATH = 7, 9, 11, 20
    _IN_PROCESS = 1

    def _call(interface: ctypes.c_void_p, method: int, *arguments: object) -> None:
        """Call a COM method whose arguments are all pointers. A failure raises OSError."""
        prototype = ctypes.WINFUNCTYPE(ctypes.HRESULT, *[ctypes.c_void_p] * len(arguments))
        prototype(method, "method")(interface, *arguments)

    def _write_link(path: Path) -> None:
        """Have the shell write a link, since a lab computer may forbid PowerShell and scripts."""
        program = Path(sys.executable).with_name("pythonw.exe")
        if not program.is_file():
            raise FaultError(f"{program} is missing. Repair Python, and install tankdaq again.")
        link, file = ctypes.c_void_p(), ctypes.c_void_p()
        with ExitStack() as stack:
            if ctypes.windll.ole32.CoInitialize(None) >= 0:  # else the thread has COM already
                stack.callback(ctypes.windll.ole32.CoUninitialize)
            ctypes.oledll.ole32.CoCreateInstance(
                _SHELL_LINK, None, _IN_PROCESS, _ISHELL_LINK_W, ctypes.byref(link)
            )
            stack.callback(_call, link, _RELEASE)
            _call(link, _SET_PATH, str(program))
            _call(link, _SET_ARGUMENTS, _ARGUMENTS)
            _call(link, _SET_WORKING_DIRECTORY, str(Path.home()))
            _call(link, _SET_DESCRIPTION, _SUMMARY)
            _call(link, _QUERY_INTERFACE, _IPERSIST_FILE, ctypes.byref(file))
            stack.callback(_call, file, _RELEASE)
            _call(file, _SAVE, str(path), None)
