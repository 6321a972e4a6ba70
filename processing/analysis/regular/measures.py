"""From the chosen cycles to the results of a regular run."""

import numpy as np

from processing.analysis.power import capture_width
from processing.analysis.reflection import reflection_obstacle, separate, singular
from processing.analysis.regular.cycles import Cycles
from processing.arrays import Complexes, Floats
from processing.physics.dispersion import wave_number, wave_power
from processing.physics.fluids import water_density
from processing.results.catalogue import (
    AMPLITUDE,
    HEIGHT,
    INCIDENT_HEIGHT,
    KH,
    MEAN,
    PERIOD,
    REFLECTED_HEIGHT,
    REFLECTION,
    SECOND_HARMONIC,
    THIRD_HARMONIC,
    WAVE_POWER,
)
from processing.results.run import Key, Measure
from processing.signals.setup import Setup

_MOST_MISFIT = 0.1


def measure_cycles(
    cycles: Cycles, powers: list[Key], setup: Setup
) -> tuple[dict[Key, Measure], list[str]]:
    """Return the measures that the rig allows, and warnings about those that it does not."""
    rig = setup.rig
    measures = {PERIOD: Measure.mean_of(cycles.periods_s)}
    for column, channel in enumerate(rig.channels):
        if setup.scaled(channel.name):
            amplitudes = np.abs(cycles.harmonics[:, column])
            for key, samples in (
                (HEIGHT, cycles.heights[:, column]),
                (AMPLITUDE, amplitudes[:, 0]),
                (SECOND_HARMONIC, amplitudes[:, 1]),
                (THIRD_HARMONIC, amplitudes[:, 2]),
                (MEAN, cycles.means[:, column]),
            ):
                measures[key.of(channel.name)] = Measure.mean_of(samples)
    for column, key in enumerate(powers, start=len(rig.channels)):
        measures[key] = Measure.mean_of(cycles.means[:, column])

    reflection, warnings = _reflection(cycles, measures[PERIOD].value, setup)
    measures |= reflection
    if INCIDENT_HEIGHT not in measures and setup.incident:
        measures[INCIDENT_HEIGHT] = measures[HEIGHT.of(setup.incident)]
    measures |= _wave_power(measures, setup)
    return {key: m for key, m in measures.items() if np.isfinite(m.value)}, warnings


def _reflection(
    cycles: Cycles, period_s: float, setup: Setup
) -> tuple[dict[Key, Measure], list[str]]:
    rig = setup.rig
    probes = rig.analysis.reflection
    if not probes:
        return {}, []
    if obstacle := reflection_obstacle(setup):
        return {}, [f"No reflection analysis: {obstacle}."]
    assert rig.tank.depth_m
    positions_m = np.array([rig.channel(name).x_m for name in probes])
    k = wave_number(2 * np.pi / period_s, rig.tank.depth_m, rig.tank.gravity_m_s2)
    if singular(k, positions_m):
        return {}, [
            f"No reflection analysis: at {1 / period_s:.3f} Hz the probes' spacings are near "
            f"multiples of half the wavelength ({np.pi / k:.2f} m). Move one of them."
        ]
    first = cycles.harmonics[:, [rig.index(name) for name in probes], 0]
    incident, reflected = separate(first, k, positions_m)
    known = np.isfinite(incident)
    if not known.any() or not np.abs(incident[known]).all():
        return {}, ["No reflection analysis: its probes have no signal in this window."]
    # Averaged as complex numbers: the mean of the sizes would count noise as reflection.
    ratios = np.divide(reflected, incident, out=np.full_like(incident, np.nan), where=known)
    mean = ratios[known].mean()
    coefficient = Measure.mean_of((ratios * np.exp(-1j * np.angle(mean))).real)
    heights = 2 * np.abs(incident)
    return {
        INCIDENT_HEIGHT: Measure.mean_of(heights),
        REFLECTED_HEIGHT: Measure.mean_of(heights * coefficient.samples),
        REFLECTION: coefficient,
    }, _misfit(first[known], k, positions_m)


def _misfit(first: Complexes, k: Floats, positions_m: Floats) -> list[str]:
    """Return a warning if two opposed waves do not explain the signals of three or more probes."""
    # Each cycle's harmonics are in the phase of the reference, so their mean keeps the waves.
    seen = first.mean(axis=0)
    incident, reflected = separate(seen, k, positions_m)
    advance = np.exp(1j * k * positions_m)
    share = np.linalg.norm(seen - incident / advance - reflected * advance) / np.linalg.norm(seen)
    if share <= _MOST_MISFIT:
        return []
    return [
        f"Do not rely on the reflection or the incident height: {100 * share:.0f} % of the probes' "
        "motion fits neither wave. Check their x_m, signs and calibrations, and the depth."
    ]


def _wave_power(measures: dict[Key, Measure], setup: Setup) -> dict[Key, Measure]:
    tank = setup.rig.tank
    if tank.depth_m is None:
        return {}
    depth_m, g, period = tank.depth_m, tank.gravity_m_s2, measures[PERIOD]
    # The value comes from the means, and follows the cycles' own values in the samples.
    periods_s = np.append(period.value, period.samples)
    kh = wave_number(2 * np.pi / periods_s, depth_m, g) * depth_m
    found = {KH: Measure(float(kh[0]), kh[1:])}
    height = measures.get(INCIDENT_HEIGHT)
    if height is None or not height.value > 0:
        return found
    heights_m = np.append(height.value, height.samples)
    power = wave_power(heights_m, periods_s, depth_m, water_density(tank), g)
    found[WAVE_POWER] = Measure(float(power[0]), power[1:])
    return found | capture_width(measures | found, setup)
