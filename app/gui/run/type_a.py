"""Type A uncertainty against the number of waves."""

import numpy as np
from PySide6.QtCore import QTimer

from app.gui.kit.context import Context, follow
from app.gui.run.redrawn import RedrawnPlot
from processing.analysis.kinds import KINDS, headline
from processing.results.catalogue import title
from processing.results.run import Key
from processing.uncertainty.repeats import Repeats
from processing.uncertainty.type_a import rolling

_AWAITED = "Type A uncertainty settles here, wave by wave."
_LATER_MS = 120


class RollingPlot(RedrawnPlot):
    def __init__(self) -> None:
        super().__init__("Waves", "u_A (%)", _AWAITED)

    def draw_rolling(self, repeats: Repeats, key: Key) -> None:
        """Through one run after another."""
        value, kind = repeats.values.get(key), KINDS[repeats.runs[0].kind]
        measures = [run.measures[key] for run in repeats.runs if value]
        counts, judged, plain = rolling(measures)
        if not (value and len(counts)):
            self.wipe("No Type A from this alone. It needs a longer run, or a repeat.")
            return
        samples = [measure.samples for measure in measures]
        self.begin((key, kind, len(samples) > 1))
        scale, part = 100 / abs(value), kind.part
        self.set_labels(f"{part.title()}s" + ", run after run" * (len(samples) > 1), "u_A (%)")
        basis = ": a lower bound" if len(samples) == 1 and part == "wave" else ""
        self.line(counts, scale * judged, title(key, repeats.runs[-1]) + basis)
        self.line(counts, scale * plain, f"Each {part} a repeat", 1, dash=1)
        self.points(counts[-1:], scale * judged[-1:])
        if len(samples) > 1:
            ends = np.cumsum([np.isfinite(each).sum() for each in samples[:-1]])
            self.points(ends, np.zeros(len(ends)), "Next run", 7, "t1")
        self.chart.setYRange(0, 1.15 * scale * max(judged.max(), plain.max()) or 1, padding=0.04)


class TypeAPlot(RollingPlot):
    """Of the headline result, over the watched run and its repeats."""

    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        # A moment after the other panels, so that no one frame has to draw them all.
        later = QTimer(self, singleShot=True, interval=_LATER_MS)
        later.timeout.connect(self._draw)
        follow(self, lambda: later.isActive() or later.start(), context.findings_changed)

    def _draw(self) -> None:
        findings = self._context.findings
        if findings.result and findings.assessment:
            key = headline(findings.result)[0]
            self.draw_rolling(findings.assessment.repeats_behind(key), key)
        else:
            self.wipe(_AWAITED)
