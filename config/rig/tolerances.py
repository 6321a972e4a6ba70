"""How well the rig's stated values are known."""

from config.rig.section import Section


class Tolerances(Section):
    """The `[tolerances]` section."""
