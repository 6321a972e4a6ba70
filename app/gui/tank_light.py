"""The light that says whether the tank has settled."""

import math

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel

from app.gui.kit.context import Context
from app.gui.kit.widgets import keep_room, set_role, tip
from app.workflows.live.states import State
from app.workflows.live.zeroing import tank_stillness
from processing.calibration.stillness import Stillness

_TICKS_PER_CHECK = 5


class TankLight(QLabel):
    """A label that says, between runs, whether the water in the tank has settled."""

    def __init__(self, context: Context) -> None:
        super().__init__()
        self._station = context.station
        self._ticks = 0
        self.stillness: Stillness | None = None  # None while the light is hidden
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.setFixedWidth(self.fontMetrics().horizontalAdvance("slowly, ±00.0 mm") + 8)
        keep_room(self)
        self.hide()
        context.ticked.connect(self._tick)

    def _tick(self) -> None:
        self._ticks += 1
        preview = self._station.preview
        between_runs = self._station.state in (State.READY, State.ZEROING, State.ARMED)
        if preview is None or not (between_runs and self.isEnabled()):
            self._ticks, self.stillness = 0, None
            self.hide()
        elif self._ticks % _TICKS_PER_CHECK == 1:
            stillness = self.stillness = tank_stillness(preview)
            self.setVisible(stillness is not None)
            if stillness is None:
                return
            motion = f"±{1000 * stillness.motion_m:.1f} mm"
            hint = (
                f"The largest motion is {motion}, at {stillness.probe}. The tank has settled "
                f"under ±{1000 * stillness.limit_m:g} mm."
            )
            if stillness.moving:
                pace = "slowly, " if stillness.slow else ""
                text, role = f"≈ Tank moving\n{pace}{motion}", "warning"
            elif stillness.settled:
                text, role = f"✓ Tank settled\n{motion}", "good"
            else:
                text, role = f"Tank looks calm\nwatching {math.ceil(stillness.wait_s)} s", "muted"
                hint += " A slow seiche takes longer to rule out."
            self.setText(text)
            self.setToolTip(tip(hint))
            set_role(self, role)
