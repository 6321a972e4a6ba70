"""Measuring the delay between two sensors, from a run with a step or a tap."""

from PySide6.QtWidgets import QComboBox, QWidget

from app.gui.kit.chart_plot import ChartPlot
from app.gui.kit.context import Context, follow
from app.gui.kit.widgets import STRETCH, button, column, label, row, say, set_items
from app.presentation.chart import Chart
from app.presentation.delay import delay_chart
from app.presentation.wording import in_window_words
from app.workflows.delay import SensorDelay, adopt_delay, delay_in_run, product_pairs
from app.workflows.runs.repeats import tested, usable
from app.workflows.runs.run_list import RunEntry

_EMPTY = (
    "A delay between two sensors falsifies a power that is their product. Record still water, give "
    "the model one sharp tap or step that moves both sensors together, and press Measure."
)


class DelayView(QWidget):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self._entries: list[RunEntry] = []
        self.found: SensorDelay | None = None
        self.run, self.first, self.second = QComboBox(), QComboBox(), QComboBox()
        choices = []
        for name, box in (("Run", self.run), ("Delay of", self.second), ("behind", self.first)):
            box.setAccessibleName(name)
            box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
            choices += [label(name), box]
        self.measure = button("Measure", self._measure, "primary", "From the run's sharpest event.")
        self.adopt = button("Adopt for the campaign", self._adopt, "large")
        self.figure = label(role="heading", wrap=True)
        self.chart = ChartPlot(_EMPTY)
        box_layout = column(row(*choices, self.measure, STRETCH, self.adopt), self.figure, margin=4)
        box_layout.addWidget(self.chart, 1)
        self.setLayout(box_layout)
        self._clear()
        self.run.currentIndexChanged.connect(self._list_channels)
        follow(self, self._list_runs, context.runs_changed)

    def _list_runs(self) -> None:
        self._entries = sorted(usable(self._context.runs), key=lambda e: e.path.name, reverse=True)
        set_items(self.run, [entry.path.stem for entry in self._entries])
        self.measure.setEnabled(bool(self._entries))
        self._list_channels()

    def _list_channels(self) -> None:
        if not 0 <= self.run.currentIndex() < len(self._entries):
            return
        rig = tested(self._entries[self.run.currentIndex()]).rig
        usual = next(iter(product_pairs(rig)), (rig.input_names[0], rig.input_names[-1]))
        for box, name in zip((self.first, self.second), usual, strict=True):
            chosen = box.currentText()
            set_items(box, rig.input_names)
            box.setCurrentText(chosen if chosen in rig.input_names else name)

    def _measure(self) -> None:
        path = self._entries[self.run.currentIndex()].path
        channels = self.first.currentText(), self.second.currentText()
        self._clear()
        self._context.tasks.start(
            "Measuring the delay",
            lambda _: delay_in_run(path, channels),
            self._show,
            lambda problem: say(self.figure, in_window_words(problem), "error"),
        )

    def _clear(self) -> None:
        self.found = None
        self.adopt.setEnabled(False)
        self.figure.hide()
        self.chart.show_chart(Chart(note=_EMPTY))

    def _show(self, delay: SensorDelay) -> None:
        self.found = delay
        self.adopt.setEnabled(True)
        say(self.figure, delay.sentence, "heading")
        self.chart.show_chart(delay_chart(delay))

    def _adopt(self) -> None:
        def done(text: str) -> None:
            say(self.figure, text, "good")
            self._context.reload_choices()

        if delay := self.found:
            self.adopt.setEnabled(False)
            self._context.tasks.start(
                "", lambda _: adopt_delay(self._context.campaign, delay), done
            )
