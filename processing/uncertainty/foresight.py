"""What will keep a rig's verdict from "Enough", as far as that is known before any run."""

import math
from typing import NamedTuple

from config.rig import Rig
from processing.uncertainty.budget import variances_of
from processing.uncertainty.type_b.chambers import sloshing
from processing.uncertainty.type_b.reflections import foreseen_reflections
from processing.uncertainty.type_b.stated import Stated
from processing.uncertainty.verdict import ENTER_IT, LIKELY_U95


class ForeseenGap(NamedTuple):
    source: str
    likely: float  # the share by which it may move a power or the capture width ratio
    remedy: str


def foreseen_gaps(rig: Rig) -> list[ForeseenGap]:
    """Return the sources of unknown size that are likely to exceed the target, largest first."""
    stated = Stated(rig, rig.tolerances)
    factors = (
        [each.factor(2) for each in foreseen_reflections(rig)] if rig.analysis.incident else []
    )
    for chamber in rig.chambers:
        if chamber.flow == "level":
            factors += sloshing((), chamber, 0.0)
        else:
            key = "discharge_coefficient" if chamber.flow == "orifice" else "damping_pa_s_m3"
            factors.append(stated.of_device(chamber, key))
    gaps = {
        source.title: ForeseenGap(
            source.title, LIKELY_U95 * math.sqrt(variance), source.remedy or ENTER_IT
        )
        for factor in factors
        for source, variance in variances_of(factor).items()
        if source.evaluation == "missing"
    }
    large = (gap for gap in gaps.values() if gap.likely > rig.targets.u95_percent / 100)
    return sorted(large, key=lambda gap: -gap.likely)
