"""The export dialog: what of the watched run to write, and in which format."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QDialog, QFormLayout, QWidget

from app.gui.kit.context import Context
from app.gui.kit.dialogs import choose_target
from app.gui.kit.widgets import STRETCH, button, column, label, row, set_choices
from app.workflows.exporting import export_run

_WHAT = (("Every sample", "samples"), ("A row for each wave", "waves"), ("Phase average", "phase"))
_FORMATS = (("CSV", ".csv"), ("MATLAB", ".mat"), ("HDF5", ".h5"))


class ExportDialog(QDialog):
    def __init__(self, context: Context, run: Path, parent: QWidget) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Export")
        self.setMinimumWidth(380)
        self._context = context
        self._run = run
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
        self.save = button("Save as…", self._choose, "primary")
        self.save.setDefault(True)
        actions = row(STRETCH, button("Cancel", self.reject), self.save)
        heading = label(run.name, "heading")
        self.setLayout(column(heading, form, label(about, "muted", wrap=True), actions, margin=12))

    def _choose(self) -> None:
        settings, suffix = self._context.settings, self.format.currentData()
        folder = Path(str(settings.value("export/folder", self._context.campaign.folder)))
        proposal = folder / f"{self._run.stem}-{self.what.currentData()}{suffix}"
        choose_target(
            self, "Export", proposal, f"{self.format.currentText()} (*{suffix})", self._export
        )

    def _export(self, target: Path) -> None:
        """Export in the background. It overwrites `target`: the file dialog has already asked."""
        context, run, what = self._context, self._run, self.what.currentData()
        context.settings.setValue("export/folder", str(target.parent))
        context.settings.setValue("export/format", self.format.currentText())
        context.tasks.start(
            f"Exporting {target.name}",
            lambda progress: export_run(run, target, what, overwrite=True, progress=progress),
            lambda export: context.tell(f"Exported {export.count:,} rows to {target.name}."),
        )
        self.accept()
