"""From the chosen cycles to the results of a regular run."""

import numpy as np

from processing.analysis.power import totals
from processing.analysis.regular.cycles import Cycles
from processing.analysis.regular.incident import IncidentWave, incident_wave
from processing.results.catalogue import (
    AMPLITUDE,
    HEIGHT,
    MEAN,
    PERIOD,
    SECOND_HARMONIC,
    THIRD_HARMONIC,
)
from processing.results.run import Key, Measure
from processing.signals.setup import Setup


def measure_cycles(
    cycles: Cycles, powers: list[Key], setup: Setup
) -> tuple[dict[Key, Measure], IncidentWave]:
    """Return the measures that the rig allows, and what is known of the incident wave."""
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

    incident = incident_wave(cycles, measures, setup)
    measures = {key: m for key, m in (measures | incident.measures).items() if np.isfinite(m.value)}
    return measures | totals(measures, setup), incident
