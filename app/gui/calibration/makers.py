"""Typing in a maker's certificate, and importing a balance's matrix."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QLineEdit, QWidget

from app.gui.calibration.reply import Reply
from app.gui.kit.context import Context, follow
from app.gui.kit.dialogs import choose_file
from app.gui.kit.widgets import STRETCH, NumberField, TextTable, button, column, label, row, tip
from app.presentation.calibration.figures import gain_unit
from app.presentation.terms import explain
from app.workflows.calibration import filing
from app.workflows.calibration.matrix import read_matrix
from app.workflows.calibration.schedule import families
from config.errors import InputError
from processing.calibration.record import Calibration

_TO_CONTENTS = QComboBox.SizeAdjustPolicy.AdjustToContents


def _refill(box: QComboBox, texts: list[str]) -> None:
    if texts != [box.itemText(index) for index in range(box.count())]:
        box.clear()
        box.addItems(texts)


class _Filing(QWidget):
    """A form with a button that saves its calibration. One that fails must be confirmed."""

    def __init__(self, context: Context, text: str, make: Callable[[], Calibration]) -> None:
        super().__init__()
        self._context = context
        self._make = make
        self.reply = Reply()
        self.file = self.reply.button(text, lambda: self._file(False), "primary")
        self.anyway = self.reply.button("Use it anyway", lambda: self._file(True), "large")
        self.anyway.hide()

    def _file(self, anyway: bool) -> None:
        self.anyway.hide()
        calibration = self._make()
        try:
            remarks = filing.file_judged(self._context.campaign, calibration, anyway)
        except filing.FailedError:
            self.anyway.show()
            raise
        self._context.reload_calibrations()
        text = " ".join([f"Now in use for {', '.join(calibration.channels)}.", *remarks])
        self.reply.say(text, "warning" if remarks else "good")


class CertificateForm(_Filing):
    def __init__(self, context: Context) -> None:
        super().__init__(context, "Use this certificate", self._calibration)
        self.channel = QComboBox(sizeAdjustPolicy=_TO_CONTENTS)
        self.name = QLineEdit(placeholderText="The maker, and the certificate's number")
        self.sensitivity = NumberField("The sensitivity")
        self.way = QComboBox(sizeAdjustPolicy=_TO_CONTENTS)
        self.zero_output = NumberField("The output at zero", blank="0")
        self.u = NumberField("The sensitivity's uncertainty", blank="not stated")
        self.see = NumberField("The SEE", blank="not stated")
        self.low, self.high = (NumberField(f"The range's {end} end") for end in ("low", "high"))
        self._raw_unit, self._units = label(), (label(), label())
        form = QFormLayout()
        form.addRow("Channel", row(self.channel, STRETCH))
        form.addRow("Certificate", self.name)
        form.addRow("Sensitivity", row(self.sensitivity, self.way, STRETCH))
        form.addRow("Its uncertainty", row(self.u, label("%, standard (half of a k = 2 figure)")))
        form.addRow("Output at zero", row(self.zero_output, self._raw_unit))
        form.addRow("Range", row(self.low, label("to"), self.high, self._units[0], STRETCH))
        self.see.setToolTip(tip(explain("SEE")))
        self.u.setToolTip(tip(f"{explain('u')}\n{explain('k')}"))
        form.addRow("SEE", row(self.see, self._units[1]))
        hint = (
            "The sensitivity is that of the whole chain, with any amplifier, as the card sees it."
        )
        self.setLayout(
            column(
                label("A sensor's certificate", "heading"),
                label(hint, "muted", wrap=True),
                form,
                row(self.file, self.anyway, STRETCH),
                self.reply,
                STRETCH,
            )
        )
        self.channel.currentTextChanged.connect(self._show_units)
        follow(self, self._show_channels, context.rig_changed)

    def _show_channels(self) -> None:
        found = sorted(families(self._context.station.rig), key=lambda family: family.probes)
        _refill(self.channel, [name for f in found if not f.balance for name in f.channels])
        self._show_units(self.channel.currentText())

    def _show_units(self, name: str) -> None:
        if name:
            channel = self._context.station.rig.channel(name)
            _refill(
                self.way, [gain_unit(channel), f"{channel.raw_unit} per {channel.shown_unit or 1}"]
            )
            self._raw_unit.setText(channel.raw_unit)
            for unit in self._units:
                unit.setText(channel.shown_unit)

    def _calibration(self) -> Calibration:
        given = filing.Certificate(
            self.name.text(),
            self.sensitivity.value(),
            self.way.currentIndex() == 1,
            self.zero_output.optional() or 0.0,
            self.u.optional(),
            self.see.optional(),
            self.low.optional(),
            self.high.optional(),
        )
        return filing.from_certificate(self._context.station.rig, self.channel.currentText(), given)


class MatrixForm(_Filing):
    def __init__(self, context: Context) -> None:
        super().__init__(context, "Use this matrix", self._calibration)
        self.balance = QComboBox(sizeAdjustPolicy=_TO_CONTENTS)
        self.path = QLineEdit(placeholderText="A CSV or Excel table")
        self.inverse = QCheckBox("It gives the readings for unit loads (the inverse)")
        self.force_unit, self.moment_unit = QLineEdit("N"), QLineEdit("Nm")
        self.reading_unit = QLineEdit(placeholderText="the card's")
        for field in (self.force_unit, self.moment_unit, self.reading_unit):
            field.setMaximumWidth(80)
        self.name = QLineEdit(placeholderText="The maker, and the certificate's number")
        self.u = NumberField("The matrix's uncertainty", blank="not stated")
        self.preview = TextTable(("",))
        units = (self.force_unit, label("and"), self.moment_unit, label("per"), self.reading_unit)
        form = QFormLayout()
        form.addRow("Balance", row(self.balance, STRETCH))
        form.addRow("File", row(self.path, button("Choose…", self._choose)))
        form.addRow("", self.inverse)
        form.addRow("Units", row(*units, STRETCH))
        form.addRow("Certificate", row(self.name, label("uncertainty"), self.u, label("%")))
        hint = (
            "Six rows, Fx to Mz, with a column of gains for each of the balance's channels, and "
            "perhaps one headed “offset”. The table below shows how it was read, in N and N·m."
        )
        self.setLayout(
            column(
                label("A balance's matrix", "heading"),
                label(hint, "muted", wrap=True),
                form,
                self.preview,
                row(self.file, self.anyway, STRETCH),
                self.reply,
            )
        )
        for field in (self.path, self.force_unit, self.moment_unit, self.reading_unit):
            field.editingFinished.connect(self._preview_matrix)
        self.inverse.toggled.connect(self._preview_matrix)
        follow(self, self._show_balances, context.rig_changed)

    def _show_balances(self) -> None:
        _refill(self.balance, [balance.name for balance in self._context.station.rig.balances])

    def _choose(self) -> None:
        def chosen(path: Path) -> None:
            self.path.setText(str(path))
            self._preview_matrix()

        kinds = "Tables (*.csv *.txt *.xls *.xlsx);;All files (*)"
        choose_file(self, "The maker's matrix", self._context.campaign.folder, kinds, chosen)

    def _preview_matrix(self) -> None:
        if self.path.text().strip():
            self.reply.attempt(self._calibration)

    def _calibration(self) -> Calibration:
        self.preview.set_rows([])
        if not (path := self.path.text().strip().strip('"')):
            raise InputError("Choose the file that holds the matrix.")
        made = read_matrix(
            Path(path),
            self._context.station.rig,
            self.balance.currentText() or None,
            inverse=self.inverse.isChecked(),
            units=(self.force_unit.text(), self.moment_unit.text()),
            reading_unit=self.reading_unit.text().strip(),
            reference=filing.make_reference(self.name.text(), self.u.optional()),
        )
        self.preview.setColumnCount(2 + len(made.channels))
        self.preview.setHorizontalHeaderLabels(["", "Offset", *made.channels])
        self.preview.set_rows(
            [[n, *(f"{v:.5g}" for v in made.curve(n).coefficients)] for n in made.channels]
        )
        return made


class MakersView(QWidget):
    """The "Maker's figures" tab: the certificate form beside the matrix form."""

    def __init__(self, context: Context) -> None:
        super().__init__()
        self.certificate, self.matrix = CertificateForm(context), MatrixForm(context)
        box = row(self.certificate, self.matrix, margin=10)
        box.setSpacing(30)
        box.setStretch(0, 4)
        box.setStretch(1, 5)
        self.setLayout(box)
