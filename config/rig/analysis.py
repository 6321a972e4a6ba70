"""Which channel plays which part in the analysis."""

from typing import Literal, Self

from pydantic import model_validator

from config.toml import Name, NonNegative, Positive, Section
from config.wave import RunKindName


class Analysis(Section):
    # Every run is analysed as this, whatever its target or its data suggest.
    kind: RunKindName | None = None
    phase_reference: Name | None = None
    incident: Name | None = None
    reflection: tuple[Name, ...] = ()
    array: tuple[Name, ...] = ()  # the probes from which directions are found
    decay: Name | None = None  # the channel on which a free decay is measured
    # The band for a sea's spectral moments. Without it, the band follows the spectrum's peaks.
    band_hz: tuple[NonNegative, Positive] | None = None
    # "linear" is the guideline's formula for a regular wave's power, in place of its true flux.
    wave_power: Literal["stream-function", "linear"] = "stream-function"
    # Lower waves than this are taken for still water.
    least_height_m: Positive = 0.002
    # No sample of these channels is taken for a dropout or a spike.
    keep_all_samples: tuple[Name, ...] = ()

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.band_hz and self.band_hz[0] >= self.band_hz[1]:
            raise ValueError("band_hz is written [lowest, highest]")
        for key, names in self.roles().items():
            if len(set(names)) < len(names):
                raise ValueError(f"{key} names a probe twice; name each once")
        return self

    def roles(self) -> dict[str, tuple[str | None, ...]]:
        """Return the probes that each of the keys `incident`, `reflection` and `array` names."""
        return {"incident": (self.incident,), "reflection": self.reflection, "array": self.array}
