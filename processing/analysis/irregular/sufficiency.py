"""Whether a sea has been recorded for long enough."""

from dataclasses import dataclass

from processing.analysis.irregular.result import SeaResult

WAVES_FOR_POWER = 250
WAVES_FOR_EXTREMES = 1000
SETTLED = 0.05  # the largest relative change of a spectral moment that counts as settled
FULL_SCALE_S = 1800.0


@dataclass(frozen=True)
class Sufficiency:
    waves: int
    change: float | None  # the relative change of the spectral moments; see Convergence
    settled: bool
    full_scale_s: float | None  # None without the model's scale
    remaining_s: float  # how much longer to record for enough waves and duration, at model scale

    @property
    def enough(self) -> bool:
        """Whether the record is long enough for mean figures. Extremes need WAVES_FOR_EXTREMES."""
        return self.settled and not self.remaining_s

    @property
    def lacking(self) -> list[str]:
        found = []
        if self.waves < WAVES_FOR_POWER:
            found.append(f"{self.waves} of {WAVES_FOR_POWER} waves")
        if self.change is None and not self.settled:
            found.append("moments not yet settled")
        elif self.change and not self.settled:
            found.append(f"moments still moving by {100 * self.change:.1f} %")
        if self.full_scale_s is not None and self.full_scale_s < FULL_SCALE_S:
            found.append(f"{self.full_scale_s // 60:.0f} of 30 minutes at full scale")
        return found


def sufficiency(result: SeaResult) -> Sufficiency:
    """Judge the record's length by the guidelines of the ITTC and EquiMar.

    One whole repeat counts as settled, since it holds all of its sea's spectral moments.
    """
    length_s = result.window_s[1] - result.window_s[0]
    needed_s = length_s * (WAVES_FOR_POWER / result.waves)
    scale = result.setup.rig.model.scale
    if scale:
        needed_s = max(needed_s, FULL_SCALE_S / scale**0.5)
    change = result.convergence.change
    settled = bool(result.repeats) if change is None else change <= SETTLED
    full_scale_s = length_s * scale**0.5 if scale else None
    return Sufficiency(result.waves, change, settled, full_scale_s, max(0.0, needed_s - length_s))
