"""From the chosen cycles to the results of a regular run."""

import numpy as np

from processing.analysis.reflection import reflection_obstacle, separate, singular
from processing.analysis.regular.cycles import Cycles
from processing.arrays import Complexes, Floats
from processing.physics.dispersion import wave_number, wave_power
from processing.physics.fluids import water_density
from processing.results.run import (
    CAPTURE_WIDTH_RATIO,
    INCIDENT_HEIGHT,
    KH,
    PERIOD,
    REFLECTED_HEIGHT,
    REFLECTION,
    WAVE_POWER,
    Key,
    Measure,
)
from processing.signals.setup import Setup

_MOST_MISFIT = 0.1


def measure_cycles(
    cycles: Cycles, powers: list[Key], setup: Setup
) -> tuple[dict[Key, Measure], list[str]]:
    """The measures that the rig allows, and warnings about those that it does not."""
    rig = setup.rig
    measures = {PERIOD: Measure.mean_of(cycles.periods_s, "s")}
    for column, channel in enumerate(rig.channels):
        if setup.scaled(channel.name):
            amplitudes = np.abs(cycles.harmonics[:, column])
            for quantity, samples in (
                ("height", cycles.heights[:, column]),
                ("amplitude", amplitudes[:, 0]),
                ("second_harmonic", amplitudes[:, 1]),
                ("third_harmonic", amplitudes[:, 2]),
                ("mean", cycles.means[:, column]),
            ):
                measures[Key(quantity, channel.name)] = _mean(samples, channel.si_unit)
    for column, key in enumerate(powers, start=len(rig.channels)):
        measures[key] = _mean(cycles.means[:, column], "W")

    reflection, warnings = _reflection(cycles, measures[PERIOD].value, setup)
    measures |= reflection
    if INCIDENT_HEIGHT not in measures and setup.incident:
        measures[INCIDENT_HEIGHT] = measures[Key("height", setup.incident)]
    measures |= _wave_power(measures, setup)
    return {key: m for key, m in measures.items() if np.isfinite(m.value)}, warnings


def _mean(samples: Floats, unit: str) -> Measure:
    # A copy, so that a result does not keep the whole table of cycles alive.
    return Measure.mean_of(samples.copy(), unit)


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
    coefficient = Measure.mean_of((ratios * np.exp(-1j * np.angle(mean))).real, "")
    heights = 2 * np.abs(incident)
    return {
        INCIDENT_HEIGHT: Measure.mean_of(heights, "m"),
        REFLECTED_HEIGHT: Measure.mean_of(heights * coefficient.samples, "m"),
        REFLECTION: coefficient,
    }, _misfit(first[known], k, positions_m)


def _misfit(first: Complexes, k: Floats, positions_m: Floats) -> list[str]:
    """With three or more probes, whether two opposed waves explain what they saw."""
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
    found = {KH: Measure(float(kh[0]), "", kh[1:])}
    height = measures.get(INCIDENT_HEIGHT)
    if height is None or not height.value > 0:
        return found
    heights_m = np.append(height.value, height.samples)
    power = wave_power(heights_m, periods_s, depth_m, water_density(tank), g)
    found[WAVE_POWER] = Measure(float(power[0]), "W/m", power[1:])
    return found | capture_width(measures | found, setup)


def capture_width(measures: dict[Key, Measure], setup: Setup) -> dict[Key, Measure]:
    """The power of all chambers and take-offs together, over the wave power on the width."""
    rig = setup.rig
    devices = [c.name for c in rig.chambers] + [t.name for t in rig.take_offs]
    powers = [measures[key] for name in devices if (key := Key("power", name)) in measures]
    if not (rig.model.width_m and WAVE_POWER in measures and 0 < len(powers) == len(devices)):
        return {}
    wave = measures[WAVE_POWER]
    offered_w = wave.value * rig.model.width_m
    ratio = sum(power.value for power in powers) / offered_w
    # To first order about the means, which keeps the correlation of power with the waves.
    absorbed = np.sum([power.samples for power in powers], axis=0) / offered_w
    return {
        CAPTURE_WIDTH_RATIO: Measure(ratio, "", absorbed - ratio * (wave.samples / wave.value - 1))
    }
