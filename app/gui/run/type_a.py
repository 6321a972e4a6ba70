"""Type A uncertainty against the number of waves."""

from app.gui.kit.context import Context, follow
from app.gui.kit.plot import Plot
from app.results.naming import title
from app.results.summary import headline
from processing.uncertainty.type_a import rolling


class TypeAPlot(Plot):
    def __init__(self, context: Context) -> None:
        super().__init__("Waves", "u_A (%)", "Type A uncertainty settles here, wave by wave.")
        self._context = context
        follow(self, self._draw, context.findings_changed)

    def _draw(self) -> None:
        self.wipe()
        result = self._context.findings.result
        if result is None:
            return
        key = headline(result)[0]
        measure = result.measures[key]
        counts, within, plain = rolling(measure.samples)
        if measure.value and len(counts):
            scale = 100 / abs(measure.value)
            self.set_labels("Waves" if result.kind == "regular" else "Parts of the run", "u_A (%)")
            self.line(counts, scale * within, f"{title(key)}: within run")
            self.line(counts, scale * plain, "s/√n, each wave a repeat", 1, dash=1)
            self.points(counts[-1:], scale * within[-1:])
            self.chart.setYRange(0, 1.6 * scale * within.max() or 1, padding=0)
