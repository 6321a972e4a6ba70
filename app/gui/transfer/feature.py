"""Import and export in the File menu."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from app.gui.kit.dialogs import choose_file

if TYPE_CHECKING:
    from app.gui.window import Window


def install(window: "Window") -> None:
    window.menus["File"].addSeparator()
    window.add_action("File", "Import…", lambda: _choose(window), "Ctrl+I")
    window.add_action("File", "Export run…", lambda: _export(window), "Ctrl+E")


def import_files(window: "Window", paths: Sequence[Path]) -> None:
    """Open the import dialog on other programs' files."""
    from app.gui.transfer.import_dialog import ImportDialog

    window.context.settings.setValue("import/folder", str(paths[0].parent))
    ImportDialog(window.context, paths, window).show()


def _choose(window: "Window") -> None:
    from app.gui.transfer.import_dialog import KINDS

    start = Path(str(window.context.settings.value("import/folder", Path.home())))
    choose_file(window, "Import", start, KINDS, lambda source: import_files(window, [source]))


def _export(window: "Window") -> None:
    from app.gui.transfer.export_dialog import ExportDialog

    watched = window.station.analysed
    if watched is None or watched.path is None or not watched.path.is_file():
        text = "There is no saved run to export. Replay one from the list, or stop the recording."
        window.context.tell(text, "warning")
    else:
        ExportDialog(window.context, watched.path, window).show()
