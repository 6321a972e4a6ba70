"""Where an array's probes stand, and which wavelengths that suits."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from processing.arrays import Floats

_THINNEST = 0.05  # breadth over length; a thinner array counts as a straight line
_SAME_PLACE_M = 0.005
# Young (1994), as Pascal (2012) reports him: errors grow outside one to ten times an array's size.
_LONGEST_SIZES = 10.0
_GRATING_LOBE = 0.95  # of the beam's peak power; a side lobe this strong is mistaken for the wave
_FINEST_SIZES = 1 / 12  # no wavelength shorter than this share of the size is tried


@dataclass(frozen=True)
class Layout:
    """The names and the (x, y) positions of an array's probes."""

    probes: tuple[str, ...]
    places_m: tuple[tuple[float, float], ...]

    @property
    def centre_x_m(self) -> float:
        return float(np.mean([x_m for x_m, _ in self.places_m]))

    @property
    def offsets_m(self) -> Floats:
        """Each probe's (x, y) from the centre of the array, one row for each probe."""
        places_m = np.array(self.places_m)
        return np.asarray(places_m - places_m.mean(axis=0))

    @property
    def co_array_m(self) -> Floats:
        """The (x, y) vector from each probe to each other probe."""
        offsets_m = self.offsets_m
        return np.asarray((offsets_m[:, None] - offsets_m)[~np.eye(len(offsets_m), dtype=bool)])

    @property
    def spacings_m(self) -> Floats:
        return np.asarray(np.hypot(*self.co_array_m.T))

    @property
    def fault(self) -> str | None:
        """The reason why this layout can give no direction, or None."""
        if self.spacings_m.max() < _SAME_PLACE_M:
            return "the array's probes all have one position. Give each its own x_m and y_m"
        length, breadth = np.linalg.svd(self.offsets_m, compute_uv=False)
        if breadth < _THINNEST * length:
            return (
                "the array's probes stand in one line, which cannot tell one side of it from the "
                "other. Move a probe well off the line"
            )
        return None

    @property
    def unambiguous_m(self) -> float:
        """The shortest unaliased wavelength. Shorter waves look alike from two directions."""
        return _unambiguous_m(self)

    @property
    def suited_m(self) -> tuple[float, float]:
        """The shortest and the longest peak wavelength that the array measures well."""
        spacings_m = self.spacings_m
        shortest_m = max(self.unambiguous_m, float(spacings_m.mean()))
        return shortest_m, _LONGEST_SIZES * float(spacings_m.max())

    def along_m(self, angles_rad: Floats) -> Floats:
        """Return how far down-wave of the centre each probe is, as directions by probes."""
        headings = np.column_stack([np.cos(angles_rad), np.sin(angles_rad)])
        return np.asarray(headings @ self.offsets_m.T)

    def misfit(self, wavelength_m: float) -> str | None:
        """Return a warning if the array does not suit a sea with this peak wavelength."""
        shortest_m, longest_m = self.suited_m
        if shortest_m <= wavelength_m <= longest_m:
            return None
        size, harm, fix = (
            ("large", "directions may be aliased", "Bring some probes closer together")
            if wavelength_m < shortest_m
            else ("small", "spreads and systems are blurred", "Move the probes further apart")
        )
        return (
            f"The array is too {size} for waves {wavelength_m:.3g} m long, so {harm}: it suits "
            f"{shortest_m:.3g} to {longest_m:.3g} m. {fix}."
        )


@lru_cache(maxsize=8)
def _unambiguous_m(layout: Layout) -> float:
    """Return the wavelength at which 2k reaches the beam pattern's first grating lobe.

    The wave vectors of two waves of wave number k differ by 2k at most.
    """
    size_m = layout.spacings_m.max()
    gaps = np.linspace(0, 4 * np.pi / (_FINEST_SIZES * size_m), 400)
    along_m = layout.along_m(np.linspace(0, np.pi, 240, endpoint=False))
    beam = np.abs(np.exp(1j * gaps[:, None, None] * along_m).mean(axis=-1)) ** 2
    beyond_main_lobe = np.minimum.accumulate(beam) < _GRATING_LOBE - 0.1
    grating_lobes = (beyond_main_lobe & (beam > _GRATING_LOBE)).any(axis=1)
    return float(4 * np.pi / gaps[grating_lobes.argmax() if grating_lobes.any() else -1])
