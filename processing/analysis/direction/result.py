"""What the directional analysis of a run gives."""

from dataclasses import dataclass, field
from typing import Generic, Literal, TypeVar

from processing.analysis.direction.layout import Layout
from processing.analysis.direction.spectrum import DirectionalSpectrum
from processing.arrays import Floats
from processing.results.run import Measure

Method = Literal["phase_fit", "mmlm", "mlm"]
_Figure = TypeVar("_Figure")


@dataclass(frozen=True)
class Figures(Generic[_Figure]):
    """The figures of one wave system, or of all systems together."""

    hm0_m: _Figure
    te_s: _Figure
    direction_deg: _Figure  # the direction of travel, anticlockwise from +x
    spread_deg: _Figure
    frequency_spreading_hz: _Figure
    slope_deg_hz: _Figure  # the slope of mean direction against frequency


@dataclass(frozen=True)
class Estimate:
    """One method's estimate. Only the chosen method's measures have jackknife pseudo-values."""

    spectrum: DirectionalSpectrum  # with reflections, over the frequencies that were resolved
    shares: Floats  # each system's share of each cell of the spectrum
    sea: Figures[Measure]
    systems: tuple[Figures[Measure], ...]  # the greatest Te·Hm0² first
    unimodality: Measure  # Te₁·Hm0₁²/Σ(Teᵢ·Hm0ᵢ²)
    outside: float  # the share of the variance that is in no system: mostly reflection
    unexplained: float  # the share that the method's waves do not account for


@dataclass(frozen=True)
class Directions:
    """The directional results of one run, by each method that could be used."""

    layout: Layout | None  # of the probes that could be used
    wavelength_m: float | None = None  # at the spectrum's peak
    estimates: dict[Method, Estimate] = field(default_factory=dict)  # the best suited first
    skipped: dict[Method, str] = field(default_factory=dict)  # why each other method was not used
    warnings: tuple[str, ...] = ()
    regular_deg: float | None = None  # regular waves have this in place of estimates

    @property
    def method(self) -> Method | None:
        return next(iter(self.estimates), None)
