"""Taking the still-water zero from the preview."""

from datetime import UTC, datetime

from app.workflows.live.monitor import Monitor
from processing.calibration.record import Zero, measure_zero

ZERO_S = 3.0


class Zeroing:
    """Averages the next few seconds."""

    def __init__(self, preview: Monitor) -> None:
        self._preview = preview
        self._due_s = preview.now_s + ZERO_S

    def result(self) -> Zero | None:
        """None until enough has arrived."""
        preview = self._preview
        if preview.now_s < self._due_s:
            return None
        names = preview.setup.rig.names
        return measure_zero(names, preview.raw(ZERO_S), preview.rate_hz, datetime.now(UTC))
