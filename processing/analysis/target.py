"""The wave that was measured, against the one that was asked for."""

import math
from dataclasses import dataclass

from processing.analysis.kinds import KINDS
from processing.analysis.waves import WaveResult
from processing.results.catalogue import INCIDENT_HEIGHT, PERIOD
from processing.results.run import RunResult


@dataclass(frozen=True)
class Comparison:
    symbol: str  # H or T; for a sea, Hm0 or Te
    unit: str
    target: float
    measured: float
    tolerance: float  # as a share of the target

    @property
    def off(self) -> float:
        return self.measured / self.target - 1

    @property
    def missed(self) -> bool:
        return abs(self.off) > self.tolerance

    def __str__(self) -> str:
        return (
            f"{self.symbol} is {self.measured:.3g} {self.unit}, {100 * abs(self.off):.1f} % "
            f"{'above' if self.off > 0 else 'below'} {self.target:.3g} {self.unit}"
        )


def compare_with_target(result: RunResult) -> tuple[Comparison, ...]:
    """Compare the incident height and the period, as far as the run has them and a target."""
    target, targets = result.setup.target, result.setup.rig.targets
    if not (isinstance(result, WaveResult) and target and target.systems):
        return ()
    if (period_s := result.target_period_s(target)) is None:
        return ()
    height_m = math.hypot(*(system.height_m for system in target.systems))
    symbols = KINDS[result.kind].symbols
    wanted = (
        (INCIDENT_HEIGHT, "m", height_m, targets.height_miss_percent),
        (PERIOD, "s", period_s, targets.period_miss_percent),
    )
    return tuple(
        Comparison(symbol, unit, value, result.measures[key].value, percent / 100)
        for symbol, (key, unit, value, percent) in zip(symbols, wanted, strict=True)
        if key in result.measures and math.isfinite(value + result.measures[key].value)
    )


def miss_warning(comparisons: tuple[Comparison, ...]) -> str:
    """Return a warning that lists what missed the target; empty if the target was met."""
    misses = [str(comparison) for comparison in comparisons if comparison.missed]
    return f"Missed its target: {'; '.join(misses)}." if misses else ""
