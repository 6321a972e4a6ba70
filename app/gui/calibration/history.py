"""A channel's calibrations over the days, and their printable sheets."""

from datetime import UTC, datetime
from pathlib import Path

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QComboBox, QWidget

from app.gui.calibration.reply import Reply
from app.gui.kit.chart_plot import ChartGroup
from app.gui.kit.context import Context, follow
from app.gui.kit.widgets import STRETCH, TextTable, column, label, row
from app.presentation.calibration import figures
from app.presentation.calibration.charts import history_charts
from config.errors import InputError
from config.rig import Channel
from daq.storage import replace_file, safe_name
from processing.calibration.record import Calibration
from processing.calibration.verdict import gain_change

_HEADINGS = ("Made", "By", "Water", "Points", "Gain", "Change", "SEE", "Drift", "Remarks")


def _remarks(calibration: Calibration) -> str:
    marks = ["Simulated."] if calibration.simulated else []
    marks += ["Failed."] if calibration.faults else []
    return " ".join([*marks, *calibration.faults, calibration.note]).strip()


class HistoryView(QWidget):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self._shown: list[Calibration] = []  # newest first, as in the table
        self.reply = reply = Reply()
        self.channel = QComboBox(sizeAdjustPolicy=QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.table = TextTable(_HEADINGS)
        self.table.itemSelectionChanged.connect(self._compare)
        self.charts = ChartGroup()
        self._change_title = label(role="muted", wrap=True)
        self.change = TextTable(("Read",))
        self.sheet = reply.button(
            "Sheet", self._print_chosen, hint="A printable page for each chosen row, or the latest."
        )
        self.all_sheets = reply.button("Sheets of all in use", self._print_current)
        self.table.setMinimumHeight(170)
        top = row(label("Channel"), self.channel, STRETCH, self.sheet, self.all_sheets)
        compared = column(self._change_title, self.change)
        self._comparison = QWidget()
        self._comparison.setLayout(compared)
        below = row(self.charts, self._comparison)
        below.setStretch(0, 3)
        below.setStretch(1, 2)
        box = column(top, self.table, below, reply, margin=10)
        box.setStretch(1, 1)
        box.setStretch(2, 1)
        self.setLayout(box)
        self.channel.textActivated.connect(self.refresh)
        follow(self, self.refresh, context.calibrations_changed, context.rig_changed)

    def refresh(self) -> None:
        rig, chosen = self._context.station.rig, self.channel.currentText()
        self.channel.clear()
        self.channel.addItems(rig.input_names)
        self.channel.setCurrentText(chosen)
        self.reply.attempt(lambda: self._show(rig.channel(self.channel.currentText())))

    def _show(self, channel: Channel) -> None:
        name, store = channel.name, self._context.campaign.calibrations
        history = [c for c in store.history() if name in c.channels]
        drifts = {c.calibrated: c.drift for c in store.checks() if c.channel == name}
        rows = [
            [
                figures.when(c.made),
                c.operator,
                "" if c.temperature_c is None else f"{c.temperature_c:g} °C",
                str(sum(point.used for point in c.points) or figures.NOTHING),
                f"{c.gain(name) / channel.to_si:.5g} {figures.gain_unit(channel)}",
                figures.change(gain_change(c, before, name)),
                figures.small(channel, c.curve(name).see),
                figures.change(drifts.get(c.made)),
                _remarks(c),
            ]
            for before, c in zip([None, *history], history, strict=False)
        ][::-1]
        self.table.clearSelection()
        self._shown = history[::-1]
        self.table.set_rows(rows, [cells[-1] for cells in rows])
        self.charts.show_charts(history_charts(channel, history, datetime.now(UTC)))
        self._compare()

    def _chosen(self) -> list[Calibration]:
        """Return the selected calibrations, newest first."""
        rows = sorted(index.row() for index in self.table.selectionModel().selectedRows())
        return [self._shown[index] for index in rows]

    def _compare(self) -> None:
        """Compare a balance's newest and oldest selected calibrations.

        With fewer than two rows selected, compare the selected one, or the latest, with the first.
        """
        chosen = self._chosen()
        pair = chosen if len(chosen) > 1 else [*(chosen or self._shown[:1]), *self._shown[-1:]]
        comparable = bool(pair) and pair[0] is not pair[-1] and len(pair[0].channels) > 1
        comparable = comparable and pair[0].channels == pair[-1].channels
        self._comparison.setVisible(comparable)
        if comparable:
            later, earlier = pair[0], pair[-1]
            table = figures.comparison_table(later, earlier)
            self._change_title.setText(
                f"{figures.when(later.made)}. {table.title}. Choose two rows to compare them."
            )
            self.change.show_table(table)

    def _print_chosen(self) -> None:
        self._print(self._chosen() or self._shown[:1], self.channel.currentText())

    def _print_current(self) -> None:
        self._print(list(self._context.campaign.calibrations.current()), "all")

    def _print(self, calibrations: list[Calibration], name: str) -> None:
        if not calibrations:
            raise InputError("There is no calibration to print. Use the wizard first.")
        campaign, rig = self._context.campaign, self._context.station.rig
        made = max(calibration.made for calibration in calibrations).astimezone()
        path = campaign.reports_folder / f"calibration-{safe_name(name)}-{made:%Y%m%d-%H%M%S}.html"

        def write(_progress: object) -> Path:
            from app.report.calibration_sheet import sheets_page

            replace_file(path, sheets_page(calibrations, rig, campaign.calibrations).encode())
            return path

        self._context.tasks.start("Writing the sheets", write, self._written)

    def _written(self, path: Path) -> None:
        self.reply.say(f"Wrote {path}. Print it from the browser.")
        QDesktopServices.openUrl(QUrl.fromLocalFile(path.resolve()))
