"""The export dialog: what of one run or several to write, and in which format."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QDialog, QFormLayout, QWidget

from app.gui.kit.context import Context
from app.gui.kit.dialogs import choose_folder, choose_target
from app.gui.kit.tasks import Progress
from app.gui.kit.widgets import STRETCH, button, column, label, row, set_choices
from app.workflows.exporting import export_run
from config.errors import TankdaqError
from config.text import counted

_WHAT = (("Every sample", "samples"), ("A row for each wave", "waves"), ("Phase average", "phase"))
_FORMATS = (("CSV", ".csv"), ("MATLAB", ".mat"), ("HDF5", ".h5"))


class ExportDialog(QDialog):
    def __init__(self, context: Context, runs: Sequence[Path], parent: QWidget) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Export")
        self.setMinimumWidth(380)
        self._context = context
        self._runs = runs
        self.what, self.format = QComboBox(), QComboBox()
        set_choices(self.what, _WHAT)
        set_choices(self.format, _FORMATS)
        self.format.setCurrentText(str(context.settings.value("export/format", "CSV")))
        form = QFormLayout()
        form.addRow("What", self.what)
        form.addRow("Format", self.format)
        about = (
            "Values are calibrated, zeroed and in SI units. Waves are those of the analysed window."
        )
        self.save = button(
            "Save as…" if len(runs) == 1 else "Save in folder…", self._choose, "primary"
        )
        self.save.setDefault(True)
        actions = row(STRETCH, button("Cancel", self.reject), self.save)
        heading = label(
            runs[0].name if len(runs) == 1 else f"{len(runs)} runs, a file each", "heading"
        )
        self.setLayout(column(heading, form, label(about, "muted", wrap=True), actions, margin=12))

    def _choose(self) -> None:
        settings, suffix = self._context.settings, self.format.currentData()
        folder = Path(str(settings.value("export/folder", self._context.campaign.folder)))
        if len(self._runs) > 1:
            choose_folder(self, "Export into this folder", folder, self._export_all)
        else:
            kinds = f"{self.format.currentText()} (*{suffix})"
            choose_target(self, "Export", folder / self._name(self._runs[0]), kinds, self._export)

    def _name(self, run: Path) -> str:
        return f"{run.stem}-{self.what.currentData()}{self.format.currentData()}"

    def _export(self, target: Path) -> None:
        """Export in the background. It overwrites `target`: the file dialog has already asked."""
        context, run, what = self._context, self._runs[0], self.what.currentData()
        context.tasks.start(
            f"Exporting {target.name}",
            lambda progress: export_run(run, target, what, overwrite=True, progress=progress),
            lambda export: context.tell(f"Exported {export.count:,} rows to {target.name}."),
        )
        self._close(target.parent)

    def _export_all(self, folder: Path) -> None:
        """Export each run that can be. If that would replace files, ask first."""
        context, what = self._context, self.what.currentData()
        targets = {run: folder / self._name(run) for run in self._runs}

        def work(progress: Progress) -> list[str]:
            problems = []
            for count, (run, target) in enumerate(targets.items()):

                def report(share: float, count: int = count) -> None:
                    progress((count + share) / len(targets))

                report(0.0)
                try:
                    export_run(run, target, what, overwrite=True, progress=report)
                except TankdaqError as error:
                    problems.append(f"{run.stem}: {error}")
            return problems

        def done(problems: list[str]) -> None:
            written = f"Exported {counted(len(targets) - len(problems), 'run')} to {folder}."
            left = [f"{counted(len(problems), 'run')} could not be.", *problems] if problems else []
            context.tell(" ".join([written, *left]), "warning" if problems else "info")

        def start() -> None:
            context.tasks.start(f"Exporting {len(targets)} runs", work, done)

        if taken := sum(target.exists() for target in targets.values()):
            question = f"{folder} already holds {counted(taken, 'file')} of these names."
            context.banner.ask(question, "Replace", start)
        else:
            start()
        self._close(folder)

    def _close(self, folder: Path) -> None:
        self._context.settings.setValue("export/folder", str(folder))
        self._context.settings.setValue("export/format", self.format.currentText())
        self.accept()
