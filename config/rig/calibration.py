"""When a calibration passes, and how long it holds."""

from config.rig.section import Section


class CalibrationRules(Section):
    """The `[calibration]` section."""
