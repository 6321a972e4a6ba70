"""How repeatable a result must be."""

from config.rig.section import Section


class Targets(Section):
    """The `[targets]` section."""
