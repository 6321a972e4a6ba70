"""Waves in time: their ramp, travel, scatter, return from the beach and decay."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from config.wave import Wave
from daq.sources.simulated.physics.basin import Basin, draws, error_factor
from daq.sources.simulated.physics.interpolation import interpolate, smooth_step
from daq.sources.simulated.physics.pickups import Pickup
from daq.sources.simulated.physics.seas import sea_components
from daq.sources.simulated.physics.waves import Components, regular_components
from processing.arrays import Floats

_RAMP_PERIODS = 2.0
# When a train has passed, this share lingers, and falls by e in each _LINGER_S.
_LINGERING = 0.2
_LINGER_S = 7.0
_GONE_S = 9 * _LINGER_S
_SCATTERED_WAVES = 4096
_SEICHE_M = 8e-5
_LONGEST_SEICHE_S = 300.0
_RIPPLE_M = 2e-5


@dataclass(frozen=True)
class Burst:
    """One stretch of time in which the wavemaker makes one target wave."""

    wave: Wave
    seed: int
    start_s: float = 0.0
    stop_s: float = math.inf

    def seen_from(self, time_s: float) -> "Burst":
        return replace(self, start_s=self.start_s - time_s, stop_s=self.stop_s - time_s)


class Train:
    """One wave system of a burst, as each of the pickups feels it."""

    def __init__(self, basin: Basin, pickups: Sequence[Pickup], burst: Burst, number: int) -> None:
        settings, system = basin.rig.simulator, burst.wave.systems[number]
        self.burst = burst
        self.period_s = system.period_s
        waves = components(basin, burst, number)
        # Column 0 is for the waves themselves, and column 1 for the model's response to them.
        self._scatter = np.column_stack(
            [_scatter(basin, burst.seed, "waves", number), _scatter(basin, burst.seed, "model")]
        )
        self._of_model = np.array([float(pickup.of_model) for pickup in pickups])
        sizes = run_factor(basin, burst.seed, "waves") * np.where(
            self._of_model, run_factor(basin, burst.seed, "model"), 1.0
        )
        x_m = np.array([pickup.x_m for pickup in pickups])
        speed = float(basin.group_velocity(2 * math.pi / system.period_s))
        arrival_s = np.maximum(x_m, 0.0) / speed
        self._passes = [(_tabulate(waves, pickups) * sizes, arrival_s)]
        if settings.beach_reflection:
            return_s = arrival_s + 2 * np.maximum(basin.length_m - x_m, 0.0) / speed
            self._passes.append((_tabulate(_reflected(waves, basin), pickups) * sizes, return_s))
        self._repeat_s = waves.repeat_s
        # After this long, every pickup has felt the whole ramp of the last pass.
        self.travel_s = float(self._passes[-1][1].max()) + _RAMP_PERIODS * system.period_s

    @property
    def gone_s(self) -> float:
        return self.burst.stop_s + self.travel_s + _GONE_S

    def at(self, times_s: Floats) -> Floats:
        """Return the train's signal as times by pickups."""
        ramp_s = _RAMP_PERIODS * self.period_s
        elapsed_s = times_s - self.burst.start_s
        total = np.zeros((len(times_s), len(self._of_model)))
        response = interpolate(self._scatter[:, 1], elapsed_s / self.period_s)
        for table, delay_s in self._passes:
            age_s = elapsed_s[:, None] - delay_s
            if age_s.max() <= 0:
                continue
            envelope = smooth_step(age_s / ramp_s)
            envelope *= 1 + interpolate(self._scatter[:, 0], age_s / self.period_s)
            if times_s[-1] > self.burst.stop_s:
                past_s = np.maximum(age_s - (self.burst.stop_s - self.burst.start_s), 0.0)
                passed = smooth_step(past_s / ramp_s)
                envelope *= 1 - passed * (1 - _LINGERING * np.exp(-past_s / _LINGER_S))
            total += envelope * interpolate(table, elapsed_s * (len(table) / self._repeat_s))
        total *= 1 + response[:, None] * self._of_model
        return total


class Ripples:
    """The motion that never quite settles: the basin's longest seiche, and faint short waves."""

    def __init__(self, basin: Basin, pickups: Sequence[Pickup], seed: int) -> None:
        random = draws(seed, "ripples")
        self._repeat_s = min(2 * basin.length_m / float(basin.group_velocity(0)), _LONGEST_SEICHE_S)
        cycles = np.append([1, 1], np.ceil(random.uniform(0.7, 2.0, 5) * self._repeat_s))
        omega = 2 * np.pi * cycles / self._repeat_s
        # A seiche is two equal waves that travel in opposite directions.
        direction = np.append([0, np.pi], random.uniform(0, 2 * np.pi, 5))
        phase = np.append(np.full(2, random.uniform(0, 2 * np.pi)), random.uniform(0, 2 * np.pi, 5))
        size_m = np.append([_SEICHE_M / 2] * 2, [_RIPPLE_M] * 5) * basin.rig.simulator.noise
        waves = Components(
            self._repeat_s, omega, basin.wave_number(omega), direction, size_m * np.exp(1j * phase)
        )
        self._table = _tabulate(waves, pickups)

    def at(self, times_s: Floats) -> Floats:
        return interpolate(self._table, times_s * (len(self._table) / self._repeat_s))


def components(basin: Basin, burst: Burst, number: int) -> Components:
    """Return the sinusoids of one of the burst's wave systems, at their nominal size."""
    system = burst.wave.systems[number]
    if system.shape == "regular":
        return regular_components(system, basin)
    return sea_components(burst.wave, number, basin, burst.seed)


def run_factor(basin: Basin, seed: int, part: str) -> float:
    """Return the ratio of a run's "waves", or its "model" response, to the mean over runs."""
    return error_factor(basin.rig.simulator.run_scatter, seed, "run", part)


def _scatter(basin: Basin, seed: int, *purpose: object) -> Floats:
    """Return a relative error for each wave, from a periodic first-order autoregression."""
    settings = basin.rig.simulator
    white = np.fft.rfft(draws(seed, "scatter", *purpose).standard_normal(_SCATTERED_WAVES))
    lag = np.exp(-2j * np.pi * np.fft.rfftfreq(_SCATTERED_WAVES))
    rho = settings.wave_correlation
    return np.fft.irfft(white / (1 - rho * lag)) * settings.wave_scatter * math.sqrt(1 - rho**2)


def _reflected(waves: Components, basin: Basin) -> Components:
    """Return the mirror image, in the beach, of the components that travel toward it."""
    along = np.cos(waves.direction_rad)
    change = basin.rig.simulator.beach_reflection * (along > 0)
    turn = np.exp(-2j * waves.wave_number * along * basin.length_m)
    return replace(
        waves,
        direction_rad=np.pi - waves.direction_rad,
        amplitude_m=waves.amplitude_m * change * turn,
    )


def _tabulate(waves: Components, pickups: Sequence[Pickup]) -> Floats:
    """Return one repeat of each pickup's signal, in rows fine enough to interpolate between."""
    cycles = np.rint(waves.omega_rad_s * waves.repeat_s / (2 * np.pi)).astype(np.intp)
    rows = max(128, 1 << int(8 * cycles.max()).bit_length())
    table = np.zeros((rows, len(pickups)))
    for column, pickup in enumerate(pickups):
        spectrum = np.zeros(rows // 2 + 1, dtype=complex)
        np.add.at(spectrum, cycles, pickup.amplitudes(waves))
        table[:, column] = np.fft.irfft(spectrum) * (rows / 2)
    return table
