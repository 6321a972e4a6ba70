"""From a directional spectrum to the figures of its wave systems."""

import numpy as np

from processing.analysis.direction.result import Estimate, Figures
from processing.analysis.direction.spectrum import (
    STEP_RAD,
    DirectionalSpectrum,
    mean_and_spread,
    trend,
    wrapped,
)
from processing.analysis.direction.systems import Criteria, isolate
from processing.arrays import Floats
from processing.physics.spectrum import Spectrum, ratio
from processing.results.catalogue import (
    ANGULAR_SPREADING,
    CATALOGUE,
    DIRECTION,
    DIRECTION_SLOPE,
    SYSTEM_HM0,
    SYSTEM_SPREADING,
    SYSTEM_TE,
    UNIMODALITY,
)
from processing.results.run import Key, Measure

_EDGE_SHARE = 0.05  # of the resolved variance, at each end, that stands for what lies beyond


def estimate(
    densities: Floats,
    unexplained: float,
    autos: Spectrum,
    resolved: slice,
    criteria: Criteria,
) -> Estimate:
    """Split a directional spectrum into wave systems, and return the figures of each.

    `densities` are in m²/Hz: a stack by the `resolved` bins of `autos` by directions. Both stacks
    hold the whole window, and then the whole less each part.
    """
    hz, widths_hz = autos.hz[resolved], autos.widths_hz[resolved]
    variances = densities * widths_hz[:, None]
    shares = isolate(variances[0], hz, criteria)
    spectra = [_spectrum(densities, share, autos, resolved) for share in shares]
    powers = np.array([spectrum.moment(-1) for spectrum in spectra])
    order = np.argsort(-powers[:, 0])
    systems = tuple(_figures(variances * shares[n], hz, spectra[n], True) for n in order)
    union = shares.sum(axis=0)
    sea = systems[0]
    if len(systems) > 1:
        sea = _figures(variances * union, hz, _spectrum(densities, union, autos, resolved), False)
    return Estimate(
        DirectionalSpectrum(hz, widths_hz, densities[0] / STEP_RAD),
        shares[order],
        sea,
        systems,
        _measure(ratio(powers[order[0]], powers.sum(axis=0)), UNIMODALITY),
        max(0.0, float(1 - (variances[0] * union).sum() / variances[0].sum())),
        unexplained,
    )


def _spectrum(densities: Floats, share: Floats, autos: Spectrum, resolved: slice) -> Spectrum:
    """Return a system's spectrum. Beyond the resolved bins, it keeps its share at their ends."""
    own, whole = (densities * share).sum(axis=-1), densities.sum(axis=-1)
    density = autos.density[: len(densities)].copy()
    density[:, resolved] = own
    for beyond, inward in ((slice(resolved.start), 1), (slice(resolved.stop, None), -1)):
        running = np.cumsum(whole[0, ::inward])
        count = 1 + int(np.searchsorted(running, _EDGE_SHARE * running[-1]))
        part, total = (each[:, ::inward][:, :count].sum(axis=1) for each in (own, whole))
        density[:, beyond] *= ratio(part, total)[:, None]
    return autos.with_density(density)


def _figures(variances: Floats, hz: Floats, spectrum: Spectrum, single: bool) -> Figures[Measure]:
    """Return the figures. The spread is about the trend for a `single` system, else the mean."""
    means, spreads = mean_and_spread(variances.sum(axis=1))
    slopes, about_trend = trend(variances, hz)
    return Figures(
        _measure(spectrum.hm0, SYSTEM_HM0),
        _measure(spectrum.te_s, SYSTEM_TE),
        _measure(np.degrees(means[0] + wrapped(means - means[0])), DIRECTION),
        _measure(np.degrees(about_trend if single else spreads), ANGULAR_SPREADING),
        _measure(spectrum.spreading_hz, SYSTEM_SPREADING),
        _measure(np.degrees(slopes), DIRECTION_SLOPE),
    )


def _measure(stack: Floats, key: Key) -> Measure:
    value, without, unit = float(stack[0]), stack[1:], CATALOGUE[key].unit
    if len(without) < 2:
        return Measure(value, np.full(1, np.nan), unit)
    return Measure(value, value + (len(without) - 1) * (without.mean() - without), unit)
