"""How a run's results follow its sensors' errors.

Each error is tried once on a representative piece of the run: the phase-averaged cycle, or an
excerpt of a sea. Errors are small beside the signals, so a trial then only scales that response.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from config.rig import TakeOff
from config.rig.tolerances import Tolerances
from processing.analysis.decay.analysis import DecayResult
from processing.analysis.kinds import KINDS
from processing.analysis.power import power_traces
from processing.analysis.reflection import harmonic_weights, row_of, separate, singular
from processing.analysis.regular.analysis import RegularResult
from processing.arrays import Complexes, Floats
from processing.physics.dispersion import wave_number
from processing.physics.fluids import water_density
from processing.results.catalogue import (
    BOUND_HARMONIC,
    CATALOGUE,
    FREE_HARMONIC,
    INCIDENT_HEIGHT,
    MEAN,
    POWER,
    POWER_BY_FLOW,
    REFLECTED_HEIGHT,
    REFLECTION,
)
from processing.results.rules import ChannelLevel, ChannelSwing, Rule
from processing.results.run import Key, RunResult
from processing.uncertainty.sources import ErrorSource, Linear, Sources
from processing.uncertainty.type_b.decay import damping_slopes
from processing.uncertainty.type_b.sensors import sensor_errors
from processing.uncertainty.type_b.stated import stated

_NUDGE = 1e-4  # of a signal's range
_OF_A_ROW = (INCIDENT_HEIGHT, REFLECTED_HEIGHT, REFLECTION, BOUND_HARMONIC, FREE_HARMONIC)
_LIKELY_DELAY_S = 0.004
_UNKNOWN_DELAY = ErrorSource(
    "Acquisition",
    "delay between sensors",
    evaluation="missing",
    remedy="Measure it from a tap that both sensors see (Uncertainty, Sensor delay), or enter its "
    "limits among the tolerances.",
)

_Slopes = dict[Key, dict[Sources, Floats]]


@dataclass(frozen=True)
class Sensitivities:
    results: dict[Key, Linear]  # the results that depend on a sensor's values
    curves: dict[Key, Linear]  # the phase-averaged powers, and the reference channel


def sensitivities(run: RunResult, tolerances: Tolerances) -> Sensitivities:
    piece = _Piece(run)
    setup, rig = run.setup, run.setup.rig
    results: _Slopes = {}
    curves: _Slopes = {}
    for column, name in enumerate(rig.names):
        if not setup.scaled(name):
            continue
        sources, errors = sensor_errors(setup, tolerances, piece.values, column, piece.periodic)
        if (bad := run.bad_samples.get(name)) and bad.relative_u:
            motion = piece.values[:, column] - piece.values[:, column].mean()
            sources += (ErrorSource("Method", "bridged dropouts", name),)
            errors = np.vstack([errors, bad.relative_u * motion])
        for key, weights in piece.channel_weights(column):
            results.setdefault(key, {})[sources] = (errors @ weights)[None]
        if isinstance(run, RegularResult) and name == run.reference:
            curves[Key("signal", name)] = {sources: errors.T}
        _add_products(piece, column, sources, errors, piece.powers_of(name), results, curves)
        source, errors = piece.delay(column, tolerances)
        if source:
            _add_products(
                piece, column, (source,), errors, piece.products_of(name), results, curves
            )
    for key, column, source, errors in piece.unknown_delays(tolerances):
        _add_products(piece, column, (source,), errors, [key], results, curves)
    if REFLECTION in run.measures:
        for key, sources, slopes in piece.layout_slopes(tolerances):
            results[key][sources] = slopes
    elif setup.incident and (height := KINDS[run.kind].height):
        height = height.of(setup.incident)
        results |= {INCIDENT_HEIGHT: results[height]} if height in results else {}
    if isinstance(run, DecayResult):
        results |= damping_slopes(run, tolerances)
    return Sensitivities(
        {
            key: Linear(np.array([run.measures[key].value]), slopes)
            for key, slopes in results.items()
            if key in run.measures
        },
        {
            key: Linear(run.average[:, run.columns.index(key)], slopes)
            for key, slopes in curves.items()
            if isinstance(run, RegularResult)
        },
    )


def _add_products(
    piece: "_Piece",
    column: int,
    sources: Sources,
    errors: Floats,
    powers: list[Key],
    results: _Slopes,
    curves: _Slopes,
) -> None:
    """Add what a channel's errors do to these powers, and to the separated waves."""

    def add(table: _Slopes, key: Key, slopes: Floats) -> None:
        own = table.setdefault(key, {})
        own[sources] = own.get(sources, 0.0) + slopes

    for key, slopes in piece.power_slopes(column, errors, powers):
        add(results, key, slopes.mean(axis=0, keepdims=True))
        add(curves, key, slopes)
    for key, slopes in piece.reflection_slopes(column, errors):
        add(results, key, slopes)


class _Piece:
    def __init__(self, run: RunResult) -> None:
        self._run = run
        self._rig = rig = run.setup.rig
        typical = run.typical_stretch()
        self.periodic, self._band_hz = typical.periodic, typical.band_hz
        self._rate_hz, self._from_first = typical.rate_hz, typical.from_first
        self.values = np.where(np.isfinite(typical.values), typical.values, 0.0)
        self._rules: dict[str, list[tuple[Key, Rule]]] = defaultdict(list)
        for key in run.measures:
            self._rules[key.owner or run.reference].append((key, CATALOGUE[key].type_b))
        # One cycle of a reservoir's level does not give its power, so reservoirs are left out here.
        moving = tuple(t for t in rig.take_offs if t.kind != "overtopping")
        self._setup = replace(run.setup, rig=rig.model_copy(update={"take_offs": moving}))
        self._inputs = {c.name: (*c.pressure, *c.level) for c in rig.chambers}
        self._inputs |= {t.name: (t.effort or "", t.motion) for t in moving}
        self._powers = self._traces(self.values)
        self._separated = [k for k in _OF_A_ROW if k in run.measures and REFLECTION in run.measures]

    def channel_weights(self, column: int) -> Iterator[tuple[Key, Floats]]:
        """For each result of one channel, yield the weights that sum its rows' errors."""
        name, values = self._rig.names[column], self.values[:, column]
        rows, motion = np.arange(len(values)), values - values.mean()
        top, bottom = (1.0 * (rows == row) for row in (values.argmax(), values.argmin()))
        even = np.full(len(values), 1 / len(values))
        yield from self._reservoir_weights(name, even, motion)
        for key, rule in self._rules[name]:
            if isinstance(rule, ChannelLevel):
                weights = {"mean": even, "max": top, "min": bottom}[rule.statistic]
                yield key, weights - (rows == 0) if self._from_first else weights
            elif isinstance(rule, ChannelSwing):
                weights = top - bottom if rule.size == "range" else motion
                if isinstance(rule.size, int) and self.periodic:
                    turning = np.exp(2j * np.pi * rule.size * rows / len(rows))
                    weights = (turning * (motion @ turning.conj())).real
                # Scaled so that an error of gain changes the result by just the rule's power.
                size, change = float(weights @ motion), rule.power * self._run.measures[key].value
                yield key, weights * (change / size if size else 0.0)

    def _reservoir_weights(
        self, name: str, even: Floats, motion: Floats
    ) -> Iterator[tuple[Key, Floats]]:
        """Yield reservoir weights. Metered power follows the mean outflow; the rest, probe gain."""
        for take_off in self._rig.take_offs:
            key = POWER.of(take_off.name)
            if take_off.kind != "overtopping" or key not in self._run.measures:
                continue
            if name == take_off.outflow:
                yield key, _head_pa(self._run, take_off) * even
            elif name == take_off.motion:
                stored_w = self._run.measures[key].value * stored_share(self._run, take_off)
                yield key, motion * (stored_w / (motion @ motion or 1.0))

    def powers_of(self, name: str) -> list[Key]:
        """Return the powers that may depend on this channel."""
        return [
            k for k in self._powers if name in self._inputs[k.owner] and k in self._run.measures
        ]

    def products_of(self, name: str) -> list[Key]:
        """Return those of its powers that are the product of two sensors' signals."""
        by_law = {
            key.of(chamber.name)
            for chamber in self._rig.chambers
            for key, flow in [(POWER, chamber.flow), *((k, f) for f, k in POWER_BY_FLOW.items())]
            if flow != "level"
        }
        return [key for key in self.powers_of(name) if key not in by_law]

    def delay(self, column: int, tolerances: Tolerances) -> tuple[ErrorSource | None, Floats]:
        """Return the source of a channel's delay if its size is stated, and the error of 1 u.

        Sensors of one kind are taken to share the delay that is stated for their kind, except in a
        row of probes, where a shared delay would cancel.
        """
        channel = self._rig.channels[column]
        tolerance = tolerances.of_sensor("delay_s", channel.name, channel.kind)
        if tolerance is None:
            return None, np.empty(0)
        own = getattr(tolerances.sensors.get(channel.name), "delay_s", None)
        alone = own or channel.name in self._rig.analysis.reflection
        traits, owner = channel.traits, channel.name if alone else ""
        source, u_s = stated(tolerance, 1.0, traits.branch, f"{traits.noun} delay", owner)
        return source, u_s * self._derivative(self.values[:, column])[None]

    def unknown_delays(
        self, tolerances: Tolerances
    ) -> Iterator[tuple[Key, int, ErrorSource, Floats]]:
        """Yield each product none of whose sensors has a stated delay, with its effort's error."""
        rig = self._rig
        efforts = {c.name: c.pressure for c in rig.chambers}
        for device, names in self._inputs.items():
            if any(self.delay(rig.index(name), tolerances)[0] for name in names):
                continue
            source = _UNKNOWN_DELAY._replace(owner=device)
            for name in efforts.get(device, names[:1]):
                errors = _LIKELY_DELAY_S * self._derivative(self.values[:, rig.index(name)])[None]
                for key in self.products_of(name):
                    if key.owner == device:
                        yield key, rig.index(name), source, errors

    def power_slopes(
        self, column: int, errors: Floats, keys: list[Key]
    ) -> Iterator[tuple[Key, Floats]]:
        """Yield the slopes (rows by errors) of these powers."""
        if not keys:
            return
        nudged, steps = self._nudged(column, errors)
        traces = self._traces(nudged)
        for key in keys:
            up, down = traces[key].reshape(2, len(errors), -1)
            size = _ratio(self._run.measures[key].value, float(self._powers[key].mean()))
            yield key, (size * (up - down) / (2 * steps)).T

    def reflection_slopes(self, column: int, errors: Floats) -> Iterator[tuple[Key, Floats]]:
        if not (self._separated and self._rig.names[column] in self._rig.analysis.reflection):
            return
        nudged, steps = self._nudged(column, errors)
        for key, found in zip(self._separated, self._separator(nudged, 0.0, 0.0), strict=True):
            up, down = found.reshape(2, 1, -1)
            yield key, (up - down) / (2 * steps.T)

    def layout_slopes(self, tolerances: Tolerances) -> Iterator[tuple[Key, Sources, Floats]]:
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
            up, down = (separator(self.values, s * deeper_m, s * further_m) for s in (step, -step))
            for key, slope in zip(self._separated, (up - down) / (2 * step), strict=True):
                yield key, (source,), np.reshape(slope, (1, 1))

    @cached_property
    def _separator(self) -> Callable[[Floats, float, Floats | float], Floats]:
        """Return a function from values, and depth and position changes, to the row's results."""
        run, rig = self._run, self._rig
        columns, positions_m = row_of(rig)
        depth_m, g = rig.tank.depth_m or 1.0, rig.tank.gravity_m_s2
        hz = np.fft.rfftfreq(len(self.values), 1 / self._rate_hz)
        used, taper = np.arange(len(hz)) == 1, np.ones(len(self.values))
        if self._band_hz:
            used = (hz >= self._band_hz[0]) & (hz <= self._band_hz[1]) & (hz > 0)
            used &= ~singular(wave_number(2 * np.pi * hz, depth_m, g), positions_m)
            taper = np.hanning(len(self.values))

        def sizes(values: Floats, deeper_m: float, further_m: Floats | float) -> list[Floats]:
            probes = values[..., columns]
            probes = (probes - probes.mean(axis=-2, keepdims=True)) * taper[:, None]
            fft_bins: Complexes = np.fft.rfft(probes, axis=-2)[..., used, :]
            k = wave_number(2 * np.pi * hz[used], depth_m + deeper_m, g)
            return [
                np.linalg.norm(a, axis=-1) for a in separate(fft_bins, k, positions_m + further_m)
            ]

        scale = run.measures[INCIDENT_HEIGHT].value / (sizes(self.values, 0.0, 0.0)[0] or 1.0)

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

    def _nudged(self, column: int, errors: Floats) -> tuple[Floats, Floats]:
        """Return copies of the values with a small step of each error added, then subtracted.

        The sizes of the steps are returned too.
        """
        largest = np.abs(errors).max(axis=1, keepdims=True)
        steps = _NUDGE * (np.ptp(self.values[:, column]) or 1.0) / np.where(largest, largest, 1.0)
        nudged = np.tile(self.values, (2 * len(errors), 1, 1))
        nudged[:, :, column] += np.vstack([steps * errors, -steps * errors])
        return nudged, steps

    def _traces(self, values: Floats) -> dict[Key, Floats]:
        return power_traces(values, self._setup, self._derivative)

    def _derivative(self, series: Floats) -> Floats:
        if not self.periodic:
            return np.asarray(np.gradient(series, 1 / self._rate_hz, axis=-1))
        return (np.roll(series, -1, -1) - np.roll(series, 1, -1)) * self._rate_hz / 2


def stored_share(run: RunResult, take_off: TakeOff) -> float:
    """Return the share of a reservoir's power that comes from its level, not from its outflow."""
    outflow = run.measures.get(MEAN.of(take_off.outflow or ""))
    power_w = run.measures[POWER.of(take_off.name)].value
    return 1 - _head_pa(run, take_off) * outflow.value / power_w if outflow and power_w else 1.0


def _head_pa(run: RunResult, take_off: TakeOff) -> float:
    tank = run.setup.rig.tank
    return water_density(tank) * tank.gravity_m_s2 * (take_off.crest_m or 0.0)


def _ratio(measured: float, of_piece: float) -> float:
    """Return the ratio of the run's result to the piece's, or 1 if either is only noise."""
    return measured / of_piece if of_piece and 0.1 < measured / of_piece < 10 else 1.0
