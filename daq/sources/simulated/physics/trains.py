"""Waves in time: their ramp, travel, scatter, reflections and decay."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from config.wave import Wave
from daq.sources.simulated.physics.basin import Basin, draws, error_factor
from daq.sources.simulated.physics.bound import bound_spectra
from daq.sources.simulated.physics.interpolation import interpolate, smooth_step
from daq.sources.simulated.physics.pickups import Pickup
from daq.sources.simulated.physics.reflections import Pass, reflections
from daq.sources.simulated.physics.seas import sea_components
from daq.sources.simulated.physics.waves import Components, free_harmonic, regular_components
from processing.arrays import Complexes, Floats

_RAMP_PERIODS = 2.0
# When a train has passed, this share lingers, and falls by e in each LINGER_S.
_LINGERING = 0.2
LINGER_S = 7.0
GONE_S = 9 * LINGER_S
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
    size: float = 1.0  # scales the waves without changing their shape

    def seen_from(self, time_s: float) -> "Burst":
        return replace(self, start_s=self.start_s - time_s, stop_s=self.stop_s - time_s)


class Train:
    """One wave system of a burst, as each of the pickups feels it."""

    def __init__(
        self, basin: Basin, pickups: Sequence[Pickup], burst: Burst, number: int, with_model: bool
    ) -> None:
        settings, system = basin.rig.simulator, burst.wave.systems[number]
        self.burst = burst
        self.period_s = system.period_s
        waves, regular = components(basin, burst, number), system.shape == "regular"
        self._wave_scatter = scatter(basin, burst.seed, "waves", number)
        self._model_scatter = scatter(basin, burst.seed, "model")
        self._beat, self._beat_s = settings.beat, settings.beat_waves * system.period_s
        self._beat_phase = draws(settings.seed, "beat").uniform(0, 2 * math.pi)
        self._of_model = np.array([float(pickup.of_model) for pickup in pickups])
        size, omega = sizes(basin, pickups, burst), 2 * math.pi / system.period_s
        # Each pass has a table of one repeat, and its time of arrival at each pickup.
        self._passes: list[tuple[Floats, Floats]] = []

        def add(each: Pass, spectra: Complexes, omega: float) -> None:
            paths_m = np.array([each.path_m(pickup.x_m) for pickup in pickups])
            self._passes.append((tabulate(spectra) * size, paths_m / basin.group_velocity(omega)))

        # A reflection is too low to have bound harmonics.
        free = waves.only(waves.cycles == 1) if regular else waves
        for each in [Pass(waves), *reflections(free, basin, with_model)]:
            add(each, pass_spectra(each, pickups), omega)
        if regular and settings.free_harmonic:
            harmonic = Pass(free_harmonic(waves, basin))
            add(harmonic, pass_spectra(harmonic, pickups), 2 * omega)
        if settings.bound_waves and not regular:
            add(Pass(waves), bound_spectra(waves, system.period_s, basin, pickups), omega)
        self._repeat_s = waves.repeat_s
        # After this long, every pickup has felt the whole ramp of the last pass.
        latest_s = max(float(arrival_s.max()) for _, arrival_s in self._passes)
        self.travel_s = latest_s + _RAMP_PERIODS * system.period_s

    @property
    def gone_s(self) -> float:
        return self.burst.stop_s + self.travel_s + GONE_S

    def at(self, times_s: Floats) -> Floats:
        """Return the train's signal as times by pickups."""
        ramp_s = _RAMP_PERIODS * self.period_s
        elapsed_s = times_s - self.burst.start_s
        total = np.zeros((len(times_s), len(self._of_model)))
        response = interpolate(self._model_scatter, elapsed_s / self.period_s)
        for table, delay_s in self._passes:
            age_s = elapsed_s[:, None] - delay_s
            if age_s.max() <= 0:
                continue
            envelope = smooth_step(age_s / ramp_s)
            envelope *= 1 + interpolate(self._wave_scatter, age_s / self.period_s)
            if self._beat:
                phase = 2 * np.pi * age_s / self._beat_s + self._beat_phase
                envelope *= 1 + self._beat * np.sin(phase)
            if times_s[-1] > self.burst.stop_s:
                past_s = np.maximum(age_s - (self.burst.stop_s - self.burst.start_s), 0.0)
                passed = smooth_step(past_s / ramp_s)
                envelope *= 1 - passed * (1 - _LINGERING * np.exp(-past_s / LINGER_S))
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
        self._table = tabulate(pass_spectra(Pass(waves), pickups))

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


def sizes(basin: Basin, pickups: Sequence[Pickup], burst: Burst) -> Floats:
    """Return the size of this run's waves at each pickup, over their nominal size."""
    waves, model = (run_factor(basin, burst.seed, part) for part in ("waves", "model"))
    shares = [model if pickup.of_model else basin.unevenness(pickup.y_m) for pickup in pickups]
    return np.asarray(burst.size * waves * np.array(shares))


def scatter(basin: Basin, seed: int, *purpose: object) -> Floats:
    """Return a relative error for each wave, from a periodic first-order autoregression."""
    settings = basin.rig.simulator
    white = np.fft.rfft(draws(seed, "scatter", *purpose).standard_normal(_SCATTERED_WAVES))
    lag = np.exp(-2j * np.pi * np.fft.rfftfreq(_SCATTERED_WAVES))
    rho = settings.wave_correlation
    return np.fft.irfft(white / (1 - rho * lag)) * settings.wave_scatter * math.sqrt(1 - rho**2)


def pass_spectra(each: Pass, pickups: Sequence[Pickup]) -> Complexes:
    """Return the amplitudes of what the pickups feel of a pass: cycles in a repeat by pickups."""
    cycles = each.waves.cycles
    spectra = np.zeros((cycles.max() + 1, len(pickups)), dtype=complex)
    for column, pickup in enumerate(pickups):
        if each.reaches(pickup):
            np.add.at(spectra[:, column], cycles, pickup.amplitudes(each.waves))
    return spectra


def tabulate(spectra: Complexes) -> Floats:
    """Return one repeat of each pickup's signal, in rows fine enough to interpolate between."""
    rows = max(128, 1 << (8 * (len(spectra) - 1)).bit_length())
    return np.ascontiguousarray(np.fft.irfft(spectra, rows, axis=0) * (rows / 2))
