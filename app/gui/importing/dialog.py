"""The import dialog: a preview of a file, its columns mapped to channels, and the outcome."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QPlainTextEdit,
    QProgressBar,
    QPushButton,
    QSizePolicy,
    QWidget,
)

from app.gui.importing.columns import ColumnTable
from app.gui.importing.reading import ReadingOptionsForm
from app.gui.kit.chart_plot import ChartPlot
from app.gui.kit.context import Context
from app.gui.kit.dialogs import choose_file, choose_target
from app.gui.kit.tasks import Task
from app.gui.kit.wave_fields import WaveFields
from app.gui.kit.widgets import (
    STRETCH,
    NumberField,
    button,
    column,
    label,
    row,
    set_choices,
    set_role,
    tip,
)
from app.presentation.chart import Chart
from app.presentation.importing import preview_chart
from app.presentation.wording import in_window_words
from app.presentation.wording.needs import NEW_CAMPAIGN, field_need
from app.workflows.importing import (
    ColumnMapping,
    MappingPreview,
    import_into,
    mapped_rig,
    preview_mapping,
    report,
    wants_chamber,
)
from config.channel_kinds import CHANNEL_KINDS
from config.errors import InputError
from daq.formats.importing import ImportOptions, ImportOutcome
from daq.storage import replace_file

KINDS = (
    "Measurements (*.csv *.txt *.dat *.tsv *.asc *.lvm *.tdms *.mat *.h5 *.h5m *.hdf5 *.nc *.xls "
    "*.xlsx);;All files (*)"
)
_RIGS = "Rigs (*.toml)"
_JOINS = (
    "What you import joins the results and the report of this campaign, “{}”. If it is of another "
    "test, make a new campaign and import it there. A chamber and its orifice come next."
)
_NO_COLUMN = "The first rows of the chosen column appear here."


class ImportDialog(QDialog):
    def __init__(self, context: Context, sources: Sequence[Path], parent: QWidget) -> None:
        """Preview the first of `sources`. If it is the only one, offer its folder's files too."""
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Import")
        self._context = context
        self._source, *self._chosen = sources
        self._rig: Path | None = None
        self._zero: Path | None = None
        self._previewed: MappingPreview | None = None
        self._task: Task | None = None
        self._importing = False
        self._imported: list[Path] = []
        self._wants_chamber = False

        self.reading = ReadingOptionsForm(self._source)
        self.table = ColumnTable()
        self.plot = ChartPlot(_NO_COLUMN)
        self.water_depth = NumberField("The depth", blank="unknown")
        self.incident = QComboBox()
        self.incident.setMinimumContentsLength(10)
        self.zero = button("Zero from…", self._choose_zero, hint="A record of still water")
        self.wave = WaveFields(context.station.rig.model.scale)
        self.wave.setToolTip(tip("A campaign pairs runs with and without the model by this."))
        self.with_model = QCheckBox("Model in")
        self.with_model.setChecked(True)
        self.destination = label(_JOINS.format(context.campaign.folder.resolve().name), wrap=True)
        self.elsewhere = button("New campaign…", self._make_campaign)
        self.folder = QCheckBox()
        self.folder.setChecked(bool(self._chosen))
        self.overwrite = QCheckBox("Replace earlier imports")
        self.status = label(wrap=True)
        self.log = QPlainTextEdit(readOnly=True)
        self.start = button("Import", self._import, "primary")
        self.stop = button("Cancel import", self._cancel)
        self.replay = button("Replay", self._replay)
        self.edit = button("", self._edit, hint="Opens Edit run: chambers, roles, zero and scale.")
        self._bar = QProgressBar(textVisible=False)
        self._rig_name = label(role="muted")
        self._settings = QWidget()
        self._lay_out()

        self.reading.changed.connect(self._preview)
        self.table.edited.connect(self._check)
        self.table.currentCellChanged.connect(self._draw)
        self.water_depth.textChanged.connect(self._check)
        self.incident.currentIndexChanged.connect(self._check)
        self.wave.changed.connect(self._check)
        self.folder.toggled.connect(self._check)
        context.ticked.connect(self._show_progress)
        self._preview()

    def use_rig(self, path: Path) -> None:
        self._rig, self._previewed = path, None
        self._preview()

    def use_zero(self, path: Path | None) -> None:
        self._zero = path
        name = path and self.fontMetrics().elidedText(path.name, Qt.TextElideMode.ElideMiddle, 130)
        self.zero.setText(f"Zero: {name.replace('&', '&&')}  ✕" if name else "Zero from…")
        self._check()

    def done(self, result: int) -> None:
        self._cancel()
        super().done(result)

    def _lay_out(self) -> None:
        title = label(self._source.name, "heading")
        title.setToolTip(tip(str(self._source)))
        for text in (title, self._rig_name):  # a long name must not widen the dialog
            text.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._rig_name.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        load = button("Load rig…", self._choose_rig)
        top = row(title, self._rig_name, load, button("Save rig as…", self._save_rig))
        top.setStretch(0, 1)
        top.setStretch(1, 1)
        depth, incident = label("Water depth (m)", "muted"), label("Incident probe", "muted")
        tank = row(depth, self.water_depth, incident, self.incident, self.zero, STRETCH)
        run = row(label("Target wave", "muted"), self.wave, self.with_model, STRETCH)
        hint = label(
            "Tick the columns to keep. Click a name, unit or position to change it.", "muted"
        )
        self.plot.setFixedHeight(150)
        self._settings.setLayout(column(top, self.reading, hint, self.table, self.plot, tank, run))
        close = button("Close", self.reject)
        choices = (self.folder, self.overwrite, self._bar, STRETCH)
        actions = row(*choices, self.stop, close, self.start, self.edit, self.replay)
        where = row(self.destination, self.elsewhere)
        where.setStretch(0, 1)
        box = column(self._settings, where, self.status, self.log, actions, margin=12)
        box.setStretch(0, 1)
        self.setLayout(box)
        self.log.setFixedHeight(96)
        self.log.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        for widget in (self.log, self.edit, self.replay, self.folder):
            widget.hide()
        for each in self.findChildren(QPushButton):
            each.setAutoDefault(False)  # Enter must end an edit without pressing a button
        self._set_importing(False)
        self.resize(980, 660)

    def _say(self, text: str, role: str) -> None:
        self.status.setText(in_window_words(text).replace(str(self._source), self._source.name))
        set_role(self.status, role)
        self.start.setEnabled(role != "error" and self._task is None)
        self._highlight(self.start)

    def _highlight(self, next_step: QPushButton) -> None:
        for each in (self.start, self.edit, self.replay):
            set_role(each, "primary" if each is next_step else "")

    def _preview(self) -> None:
        self._cancel()
        try:
            options = replace(self.reading.options(), rig=self._rig)
        except InputError as error:
            self._say(str(error), "error")
            return
        campaign, source = self._context.campaign, self._source
        self._task = self._context.tasks.start(
            "", lambda _: preview_mapping(campaign, source, options), self._show, self._unreadable
        )
        self._say("Reading the first rows…", "muted")

    def _unreadable(self, problem: str) -> None:
        self._task = self._previewed = None
        self.table.show_columns(None, ())
        self._draw()
        self._say(problem, "error")

    def _show(self, previewed: MappingPreview) -> None:
        self._task, before, self._previewed = None, self._previewed, None
        mapping = previewed.mapping
        if before and (before.preview.columns, before.rig_text) == (
            previewed.preview.columns,
            previewed.rig_text,
        ):
            try:  # keep what the user typed when the reading options change
                typed = self._mapping()
                kept = {one.column: one for one in typed.assignments}
                merged = tuple(kept.get(one.column, one) for one in mapping.assignments)
                mapping = replace(typed, assignments=merged)
            except InputError:
                pass
        self.reading.offer(previewed.preview)
        self.table.show_columns(previewed, mapping.assignments)
        self.water_depth.set_value(mapping.depth_m)
        self._offer_probes()
        self.incident.setCurrentIndex(max(0, self.incident.findText(mapping.incident or "None")))
        self._rig_name.setText(f"From {previewed.rig_path.name}" if previewed.rig_path else "")
        self._previewed = previewed
        self._draw()
        self._check()

    def _offer_probes(self) -> None:
        probes = [
            one for one in self.table.assignments() if one.used and CHANNEL_KINDS[one.kind].probe
        ]
        set_choices(self.incident, [("None", None), *((one.name, one.column) for one in probes)])

    def _mapping(self) -> ColumnMapping:
        incident = None if self.incident.currentData() is None else self.incident.currentText()
        return ColumnMapping(self.table.assignments(), self.water_depth.optional(), incident)

    def _rig_text(self) -> str:
        if self._previewed is None:
            raise InputError("There are no columns to map yet.")
        self._offer_probes()
        return mapped_rig(self._previewed, self._mapping(), self.reading.rate.optional())

    def _options(self) -> ImportOptions:
        return replace(
            self.reading.options(),
            zero=self._zero,
            wave=str(self.wave.wave() or "") or None,
            without_model=not self.with_model.isChecked(),
            replace=self.overwrite.isChecked(),
        )

    def _others(self) -> list[Path]:
        others = self._chosen or (self._previewed.others if self._previewed else ())
        return [path for path in others if path != self._zero]

    def _check(self) -> None:
        if self._previewed is None:
            return
        preview, count = self._previewed.preview, len(self._others()) + 1
        which = "chosen files" if self._chosen else f"{self._source.suffix} files in this folder"
        self.folder.setText(f"All {count} {which}")
        self.folder.setVisible(count > 1)
        self.start.setText(
            f"Import {count} files" if self.folder.isChecked() and count > 1 else "Import"
        )
        try:
            self._rig_text()
            self._options()
        except InputError as error:
            self._say(str(error), "error")
            return
        note = self._previewed.note
        if preview.rate_hz is None:
            self._say(f"{preview.timing} {note}", "warning")
        else:
            self._say(
                f"About {preview.rate_hz:.6g} Hz, by {preview.timing}. {note}",
                "warning" if note else "",
            )

    def _draw(self) -> None:
        previewed, chosen = self._previewed, self.table.current()
        chart = (
            preview_chart(previewed, chosen.column)
            if previewed and chosen
            else Chart(note=_NO_COLUMN)
        )
        self.plot.show_chart(chart)

    def _choose_rig(self) -> None:
        choose_file(self, "The rig", self._source.parent, _RIGS, self.use_rig)

    def _choose_zero(self) -> None:
        if self._zero:
            self.use_zero(None)
        else:
            choose_file(self, "A record of still water", self._source.parent, KINDS, self.use_zero)

    def _save_rig(self) -> None:
        try:
            data = self._rig_text().encode()
        except InputError as error:
            self._say(str(error), "error")
            return
        proposal = self._source.with_name("rig.toml")
        choose_target(self, "Save the rig", proposal, _RIGS, lambda path: replace_file(path, data))

    def _import(self) -> None:
        try:
            text, options = self._rig_text(), self._options()
        except InputError as error:
            self._say(str(error), "error")
            return
        sources = [self._source, *(self._others() if self.folder.isChecked() else ())]
        campaign = self._context.campaign
        self._task = self._context.tasks.start(
            "Importing",
            lambda progress: import_into(campaign, sources, text, options, progress),
            self._finished,
            lambda problem: self._finished(
                [ImportOutcome(sources[0], sources[0], problem=problem)]
            ),
        )
        self._set_importing(True)
        self._say("Importing…", "muted")

    def _set_importing(self, importing: bool) -> None:
        self._importing = importing
        self._bar.setValue(0)
        for widget in (self._settings, self.folder, self.overwrite, self.elsewhere):
            widget.setEnabled(not importing)
        for shown in (self._bar, self.stop):
            shown.setVisible(importing)

    def _show_progress(self) -> None:
        if self._importing and self._task:
            self._bar.setValue(round(100 * (self._task.share or 0)))
            if self._task.cancelled:  # from the window's status bar
                self._cancel()

    def _cancel(self) -> None:
        if self._task:
            self._task.cancel()
        self._task = None
        if self._importing:
            self._set_importing(False)
            self._context.reload_runs()
            self._say("Cancelled. Files that were finished by then are in the list of runs.", "")

    def _finished(self, outcomes: list[ImportOutcome]) -> None:
        self._task = None
        self._set_importing(False)
        self._imported = [outcome.target for outcome in outcomes if outcome.imported]
        summary, details = report(outcomes)
        self._wants_chamber = wants_chamber(outcomes)
        summary += " For a power, describe its chamber next." if self._wants_chamber else ""
        self.edit.setText("Add the chamber…" if self._wants_chamber else "Edit run…")
        self._say(summary, "warning" if details else "good")
        self.log.setPlainText(in_window_words("\n".join(details)))
        self.log.setVisible(bool(details))
        for each in (self.edit, self.replay):
            each.setVisible(bool(self._imported))
        after = self.edit if self._wants_chamber else self.replay
        self._highlight(after if self._imported else self.start)
        self._context.reload_runs()

    def _edit(self) -> None:
        self._replay()
        if self._wants_chamber:
            self._context.needed.emit(field_need("chamber", ""), self._imported)
        else:
            self._context.edit_wanted.emit(self._imported, None)

    def _make_campaign(self) -> None:
        self.reject()
        self._context.needed.emit(NEW_CAMPAIGN, [])

    def _replay(self) -> None:
        self._context.open_run(self._imported[0])
        self.accept()
