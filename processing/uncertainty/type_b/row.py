"""How the results of a row of probes follow the probes' errors and positions, and the depth."""

from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from config.rig.tolerances import Tolerances
from processing.analysis.reflection import harmonic_weights, row_of, separate, singular
from processing.arrays import Complexes, Floats
from processing.physics.dispersion import wave_number
from processing.results.catalogue import (
    BOUND_HARMONIC,
    FREE_HARMONIC,
    INCIDENT_HEIGHT,
    REFLECTED_HEIGHT,
    REFLECTION,
)
from processing.results.run import Key
from processing.uncertainty.sources import Sources
from processing.uncertainty.type_b.piece import Piece
from processing.uncertainty.type_b.stated import stated

_OF_A_ROW = (INCIDENT_HEIGHT, REFLECTED_HEIGHT, REFLECTION, BOUND_HARMONIC, FREE_HARMONIC)


class RowSlopes:
    """The slopes of a run that has a reflection coefficient."""

    def __init__(self, piece: Piece) -> None:
        self._piece, self._run, self._rig, self._values = piece, piece.run, piece.rig, piece.values
        self._separated = [key for key in _OF_A_ROW if key in piece.run.measures]

    def by_errors(self, column: int, errors: Floats) -> Iterator[tuple[Key, Floats]]:
        if self._rig.names[column] not in self._rig.analysis.reflection:
            return
        nudged, steps = self._piece.nudged(column, errors)
        for key, found in zip(self._separated, self._separator(nudged, 0.0, 0.0), strict=True):
            up, down = found.reshape(2, 1, -1)
            yield key, (up - down) / (2 * steps.T)

    def by_layout(self, tolerances: Tolerances) -> Iterator[tuple[Key, Sources, Floats]]:
        """Yield the slopes of the reflection results by the depth and by each probe's position."""
        probes, separator = self._rig.analysis.reflection, self._separator
        depth_m = self._rig.tank.depth_m or 1.0
        source, u = stated(tolerances.depth_m, depth_m, "Geometry", "water depth")
        moves = [(source, u, np.zeros(len(probes)))]
        for name, alone in zip(probes, np.eye(len(probes)), strict=True):
            source, u = stated(tolerances.probe_position_m, 1.0, "Geometry", "probe position", name)
            moves.append((source, 0.0, u * alone))
        step = 0.01
        for source, deeper_m, further_m in moves:
            up, down = (separator(self._values, s * deeper_m, s * further_m) for s in (step, -step))
            for key, slope in zip(self._separated, (up - down) / (2 * step), strict=True):
                yield key, (source,), np.reshape(slope, (1, 1))

    @cached_property
    def _separator(self) -> Callable[[Floats, float, Floats | float], Floats]:
        """Return a function from values, and depth and position changes, to the row's results."""
        run, rig = self._run, self._rig
        columns, positions_m = row_of(rig)
        depth_m, g = rig.tank.depth_m or 1.0, rig.tank.gravity_m_s2
        hz = np.fft.rfftfreq(len(self._values), 1 / self._piece.typical.rate_hz)
        used, taper = np.arange(len(hz)) == 1, np.ones(len(self._values))
        if band_hz := self._piece.typical.band_hz:
            used = (hz >= band_hz[0]) & (hz <= band_hz[1]) & (hz > 0)
            used &= ~singular(wave_number(2 * np.pi * hz, depth_m, g), positions_m)
            taper = np.hanning(len(self._values))

        def sizes(values: Floats, deeper_m: float, further_m: Floats | float) -> list[Floats]:
            probes = values[..., columns]
            probes = (probes - probes.mean(axis=-2, keepdims=True)) * taper[:, None]
            fft_bins: Complexes = np.fft.rfft(probes, axis=-2)[..., used, :]
            k = wave_number(2 * np.pi * hz[used], depth_m + deeper_m, g)
            return [
                np.linalg.norm(a, axis=-1) for a in separate(fft_bins, k, positions_m + further_m)
            ]

        scale = run.measures[INCIDENT_HEIGHT].value / (sizes(self._values, 0.0, 0.0)[0] or 1.0)

        def results(values: Floats, deeper_m: float, further_m: Floats | float) -> Floats:
            incident, reflected = sizes(values, deeper_m, further_m)
            ratio = reflected / np.maximum(incident, 1e-300)
            found = [scale * incident, scale * reflected, ratio]
            if FREE_HARMONIC in run.measures:
                found += harmonics(values, deeper_m, further_m)
            return np.array(found)

        def harmonics(values: Floats, deeper_m: float, further_m: Floats | float) -> list[Floats]:
            k, free_k = wave_number(2 * np.pi * hz[1:3], depth_m + deeper_m, g).tolist()
            weights = harmonic_weights(k, free_k, positions_m + further_m, 0.0)
            second = 2 * np.fft.rfft(values[..., columns], axis=-2, norm="forward")[..., 2, :]
            return list(np.abs(weights @ second.T))

        return results
