"""How samples are taken."""

from typing import Literal

from config.rig.section import Positive, Section


class Acquisition(Section):
    backend: Literal["simulated", "ni"] = "simulated"
    rate_hz: Positive = 200.0
