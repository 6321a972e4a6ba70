"""The Probe spacing dialog, which proposes where to put the probes that measure reflection."""

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QSpinBox, QWidget

from app.gui.kit.chart_plot import ChartPlot
from app.gui.kit.context import Context
from app.gui.kit.widgets import STRETCH, NumberField, button, column, label, row, say
from app.presentation.analysis.spacing import layout_text, layout_verdict, separation_chart
from app.presentation.chart import Chart
from config.errors import InputError
from processing.analysis.reflection.spacing import (
    MOST_PROBES,
    ProbeRow,
    judge_layout,
    propose_layout,
)

_HINT = "Give the periods of the test (for a sea, 0.5 to 1.4 times Tp), and press Propose."


class SpacingHelper(QDialog):
    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Probe spacing")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(860, 520)
        self._context = context
        rig = context.station.rig
        self.water = NumberField("The depth", rig.tank.depth_m)
        self.shortest = NumberField("The shortest period", 1.0)
        self.longest = NumberField("The longest period", 2.5)
        self.span = NumberField("The longest row", blank="any")
        for field in (self.water, self.shortest, self.longest, self.span):
            field.setMaximumWidth(56)
        self.probes = QSpinBox(minimum=2, maximum=MOST_PROBES)
        self.probes.setAccessibleName("Probes")
        self.probes.setValue(len(rig.analysis.reflection) or 3)
        self.propose = button("Propose", self._propose)
        self.propose.setDefault(True)
        self.answer = label(wrap=True)
        self.answer.hide()
        self.plot = ChartPlot(_HINT)
        fields = row(
            *(label("Periods (s)"), self.shortest, label("to"), self.longest),
            *(label("Depth (m)"), self.water, label("Probes"), self.probes),
            *(label("Room (m)"), self.span, self.propose, STRETCH),
        )
        box = column(fields, self.answer, margin=4)
        box.addWidget(self.plot, 1)
        self.setLayout(box)

    def _propose(self) -> None:
        rig = self._context.station.rig
        places = [rig.channel(name).x_m for name in rig.analysis.reflection]
        placed_m, probes = np.array([x for x in places if x is not None]), self.probes.value()
        try:
            periods_s = (self.shortest.value(), self.longest.optional() or self.shortest.value())
            depth_m, span_m = self.water.value(), self.span.optional()
        except InputError as error:
            self._show(str(error))
            return

        def work(_: object) -> list[ProbeRow] | str:
            g = rig.tank.gravity_m_s2
            try:
                layouts = [propose_layout(periods_s, depth_m, probes, span_m, g)]
            except InputError as error:
                return str(error)
            present = [judge_layout(placed_m, periods_s, depth_m, g)] if len(placed_m) > 1 else []
            return layouts + present

        self._context.tasks.start("Seeking probe spacings", work, self._show, owner=self)

    def _show(self, found: list[ProbeRow] | str) -> None:
        if isinstance(found, str):
            self.plot.show_chart(Chart(note=_HINT))
            say(self.answer, found, "error")
            return
        present = "".join(f"\nThe rig's own row: {layout_verdict(row)}" for row in found[1:])
        say(self.answer, layout_text(found[0]) + present, "")
        self.plot.show_chart(separation_chart(found))
