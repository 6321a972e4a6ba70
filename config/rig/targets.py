"""How well a result must be known before a condition is done."""

from typing import Annotated

from pydantic import Field, PositiveInt

from config.toml import Section

_Percent = Annotated[float, Field(gt=0, le=100)]


class Targets(Section):
    """The `[targets]` section. The defaults are EquiMar's."""

    # The target U95: first the default for all results, then overrides for single results.
    u95_percent: _Percent = 5.0
    height_percent: _Percent | None = None
    period_percent: _Percent | None = None
    pressure_percent: _Percent | None = None
    power_percent: _Percent | None = None
    load_percent: _Percent | None = None
    capture_width_percent: _Percent | None = None  # judged only where it is stated

    runs: int = Field(3, ge=2)
    waves: PositiveInt = 10  # regular waves, in all of a condition's runs together
    sea_waves: PositiveInt = 200  # the same, for irregular waves

    # How far the measured wave may be from its target before the run is flagged.
    height_miss_percent: _Percent = 5.0
    period_miss_percent: _Percent = 2.5
