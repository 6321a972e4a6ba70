"""The badge that names the run on show, and says LIVE or REPLAY."""

from typing import Literal

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from app.gui.kit.context import Context, follow
from app.gui.kit.widgets import ElidedLabel, label, row, set_role
from app.workflows.live.watching import Liveness, Watched, watched_figures, watched_samples

_LOOKS = {Liveness.LIVE: ("● ", "live"), Liveness.REPLAY: ("▶ ", "replay")}


class WatchedBadge(QWidget):
    """A badge for a panel of "samples" (the station's `shown`) or of "figures" (the findings)."""

    def __init__(self, context: Context, of: Literal["samples", "figures"] = "samples") -> None:
        super().__init__()
        self._context = context
        self.of = of
        self.watched = Watched(Liveness.NO_RUN)
        self.liveness = label()
        self.liveness.setMargin(2)
        self.liveness.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.liveness.setMinimumWidth(self.fontMetrics().horizontalAdvance("NO SIGNAL") + 24)
        self.name = ElidedLabel(role="strong", least=0.7)
        box = row(self.liveness, self.name)
        box.setStretch(1, 1)
        self.setLayout(box)
        changes = (context.ticked, context.findings_changed, context.replay_opened)
        follow(self, self._show, *changes)

    def _show(self) -> None:
        station = self._context.station
        self.watched = watched = (
            watched_figures(self._context.findings.monitor)
            if self.of == "figures"
            else watched_samples(station, station.shown)
        )
        sign, role = _LOOKS.get(watched.liveness, ("", "idle"))
        self.liveness.setText(sign + watched.liveness.value)
        set_role(self.liveness, "recorded" if watched.recording else role)
        self.name.setText(f"Recording {watched.name}" if watched.recording else watched.name)
