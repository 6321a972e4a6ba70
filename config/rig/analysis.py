"""Which channel plays which part in the analysis."""

from config.rig.section import Name, Positive, Section


class Analysis(Section):
    phase_reference: Name | None = None
    incident: Name | None = None
    reflection: tuple[Name, ...] = ()
    # Lower waves than this are taken for still water.
    least_height_m: Positive = 0.002

    def roles(self) -> dict[str, tuple[str | None, ...]]:
        """The keys that name wave probes, with the probes that they name."""
        return {"incident": (self.incident,), "reflection": self.reflection}
