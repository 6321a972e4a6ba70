"""When a channel raises an alarm."""

from config.rig.section import Section


class Alarms(Section):
    """The `[alarms]` section."""
