"""Opening runs from a file dialog, and whatever is dropped on the window."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QDropEvent

from app.gui.kit.dialogs import choose_file
from app.gui.runs.hub import RunsHub
from app.gui.shell import Shell
from config.errors import InputError, TankdaqError
from daq.campaign import open_campaign
from daq.runs.file import ForeignHdf5Error, Run

RUN_FILES = "Runs (*.h5 *.hdf5);;All files (*)"
_RUN_SUFFIXES = (".h5", ".hdf5", ".journal", ".part")
_DRAGS = (QEvent.Type.DragEnter, QEvent.Type.DragMove, QEvent.Type.Drop)


class Opener(QObject):
    def __init__(self, window: Shell, runs: RunsHub) -> None:
        super().__init__(window)
        self._runs = runs
        runs.attach_wanted.connect(self.browse_to_attach)
        self._window = window
        self._context = window.context
        self._refusal = ""  # why the last file could not be opened
        window.setAcceptDrops(True)
        window.installEventFilter(self)

    def browse(self) -> None:
        replay, campaign = self._context.station.replay, self._context.campaign
        folder = replay.run.path.parent if replay else campaign.runs_folder
        folder = folder if folder.is_dir() else campaign.folder
        choose_file(self._window, "Open a run", folder, RUN_FILES, lambda p: self.open([p]))

    def browse_for_import(self) -> None:
        from app.gui.importing.dialog import KINDS

        start = Path(str(self._context.settings.value("import/folder", Path.home())))
        choose_file(self._window, "Import", start, KINDS, lambda p: import_files(self._window, [p]))

    def browse_to_attach(self) -> None:
        from app.gui.importing.dialog import KINDS

        if not (chosen := self._runs.chosen("attach a file to")):
            return
        start = Path(str(self._context.settings.value("import/folder", Path.home())))
        title = f"Attach to {chosen[0].stem}"
        choose_file(self._window, title, start, KINDS, lambda p: self._attach(p, chosen[0]))

    def open(self, paths: list[Path], onto: Path | None = None) -> None:
        """Replay a run, open a campaign's folder, or import any other files.

        One such file that is dropped `onto` a run is attached to that.
        """
        try:
            self._open(paths, onto)
        except TankdaqError as error:
            self._refusal = str(error)
            self._context.tell(self._refusal, "error")
        else:
            banner = self._context.banner
            if self._refusal and banner.message.text().endswith(self._refusal):
                banner.hide()

    def _open(self, paths: list[Path], onto: Path | None) -> None:
        first = paths[0]
        if (first / "rig.toml").is_file() and (first / "runs").is_dir():
            self._window.switch_campaign(open_campaign, first)
        elif _meant_as_run(first):
            self._context.open_run(_run_named_by(first))
            if len(paths) > 1:
                self._context.tell(f"Opened {first.name}, the first of {len(paths)} files.")
        elif onto and len(paths) == 1 and first.is_file():
            self._attach(first, onto)
        else:
            import_files(self._window, paths)

    def _attach(self, source: Path, run_path: Path) -> None:
        from app.gui.importing.attaching import AttachDialog

        self._context.settings.setValue("import/folder", str(source.parent))
        AttachDialog(self._context, run_path, source, self._window).show()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() not in _DRAGS or not isinstance(event, QDropEvent):
            return False
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        if paths:
            # Never a move, after which the file manager would delete the original.
            event.setDropAction(Qt.DropAction.CopyAction)
            event.accept()
            if event.type() == QEvent.Type.Drop:  # the file manager waits until this returns
                on_screen = self._window.mapToGlobal(event.position().toPoint())
                onto = self._runs.run_at(on_screen)
                QTimer.singleShot(0, self, lambda: self.open(paths, onto))
        return bool(paths)


def import_files(window: Shell, paths: Sequence[Path]) -> None:
    """Open the import dialog on other programs' files."""
    from app.gui.importing.dialog import ImportDialog

    window.context.settings.setValue("import/folder", str(paths[0].parent))
    ImportDialog(window.context, paths, window).show()


def _meant_as_run(path: Path) -> bool:
    """Return whether a file is a run by its contents or, if it is damaged, by its suffix."""
    try:
        Run(path).close()
    except ForeignHdf5Error:
        return False
    except InputError:
        return path.suffix.lower() in _RUN_SUFFIXES
    return True


def _run_named_by(path: Path) -> Path:
    """Return the run that a journal or `.part` file belongs to, so its absence can be explained."""
    return {".journal": path.with_suffix(".h5"), ".part": path.with_suffix("")}.get(
        path.suffix, path
    )
