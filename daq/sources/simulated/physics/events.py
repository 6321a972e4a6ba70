"""What happens once: a focused group, a solitary wave, a slam, and a tow."""

import math
from collections.abc import Sequence

import numpy as np

from config.wave import Transient, WaveSystem
from daq.sources.simulated.physics.basin import Basin
from daq.sources.simulated.physics.interpolation import interpolate, smooth_step
from daq.sources.simulated.physics.pickups import Pickup
from daq.sources.simulated.physics.reflections import Pass, reflections
from daq.sources.simulated.physics.seas import spectral_shape
from daq.sources.simulated.physics.trains import (
    GONE_S,
    LINGER_S,
    Burst,
    pass_spectra,
    run_factor,
    scatter,
    sizes,
    tabulate,
)
from daq.sources.simulated.physics.waves import Components
from processing.arrays import Floats

_STILL_S = 6.0
# An event is this late for each unit of the run's scatter, and at most a second early or late.
_LATE_S = 25.0
_GROUP_BAND = (0.5, 4.0)  # as multiples of the peak frequency
# A transient's sinusoids repeat after this many of its periods, when its reflections have passed.
_PERIODS_PER_REPEAT = 256
_LEAD_PERIODS = 6
# A slam's peak pressure is that of this many times its crest's height of water.
_SLAM_HEADS = 2.0
_RISE_S = 0.008
_RINGING, _RINGING_HZ, _RINGING_S = 0.2, 12.0, 0.25
# With no wave to set their size, a slam's crest and a tow's head are this share of a probe's span.
_USUAL_HEAD = 0.2
_TOW_RAMP_S, _PLATEAU_S = 5.0, 35.0
_VIBRATIONS = ((0.06, 3.1), (0.04, 7.3))  # each a share of the load, and its frequency in Hz
_EDDY_S = 0.5


class TransientTrain:
    """A focused group or a solitary wave, with its reflections, as each pickup feels it."""

    def __init__(
        self, basin: Basin, pickups: Sequence[Pickup], burst: Burst, with_model: bool
    ) -> None:
        transient = burst.wave.transient
        assert transient
        self.burst = burst
        make = _focused if transient.shape == "focused" else _solitary
        waves, self.period_s = make(transient, basin, _STILL_S + _late_s(basin, burst.seed))
        self._repeat_s = waves.repeat_s
        passes = [Pass(waves), *reflections(waves, basin, with_model)]
        spectra = np.sum([pass_spectra(each, pickups) for each in passes], axis=0)
        self._table = tabulate(spectra) * sizes(basin, pickups, burst)
        at_model = [Pickup(basin.model_x_m, basin.model_y_m, of_model=True)]
        # Padding gives finer rows, in which to find the crest.
        padded = np.pad(pass_spectra(passes[0], at_model), ((0, 3 * len(spectra)), (0, 0)))
        elevation_m = tabulate(padded) * sizes(basin, at_model, burst)
        # The highest crest at the model, and its time from the burst's start.
        self.crest_m = float(elevation_m.max())
        self.crest_s = float(elevation_m.argmax()) * self._repeat_s / len(elevation_m)

    @property
    def gone_s(self) -> float:
        return self.burst.stop_s + GONE_S

    def at(self, times_s: Floats) -> Floats:
        """Return the signal as times by pickups."""
        elapsed_s = times_s - self.burst.start_s
        envelope = smooth_step((elapsed_s - _STILL_S) / self.period_s)
        envelope *= smooth_step(8 * (1 - elapsed_s / self._repeat_s))
        envelope *= np.exp(-np.maximum(times_s - self.burst.stop_s, 0.0) / LINGER_S)
        rows = elapsed_s * (len(self._table) / self._repeat_s)
        return envelope[:, None] * interpolate(self._table, rows)


class Slam:
    """A short pulse of pressure on the model, after which the model rings."""

    def __init__(self, basin: Basin, burst: Burst, wave: TransientTrain | None) -> None:
        own_s = _STILL_S + 4 + _late_s(basin, burst.seed)
        self.start_s = burst.start_s + (wave.crest_s if wave else own_s)
        self.stop_s = math.inf
        head_m = wave.crest_m if wave else _usual_head_m(basin, burst.seed)
        self._peak_pa = _SLAM_HEADS * head_m * basin.weight_n_m3

    def pressure_pa(self, times_s: Floats) -> Floats:
        since_s = np.maximum(times_s - self.start_s, 0.0)
        rise = since_s / _RISE_S
        ringing = np.sin(2 * np.pi * _RINGING_HZ * since_s) * np.exp(-since_s / _RINGING_S)
        pulse = rise**2 * np.exp(2 * (1 - rise)) + _RINGING * smooth_step(rise - 1) * ringing
        return np.asarray(pulse * (self._peak_pa if self.start_s < self.stop_s else 0.0))


class Tow:
    """The pressure of a current on the model: a ramp, a plateau that vibrates, and a ramp down."""

    def __init__(self, basin: Basin, burst: Burst) -> None:
        self.start_s = burst.start_s + _STILL_S + _late_s(basin, burst.seed)
        self.stop_s = self.start_s + _TOW_RAMP_S + _PLATEAU_S
        self.mean_pa = _usual_head_m(basin, burst.seed) * basin.weight_n_m3
        self._eddies = scatter(basin, burst.seed, "tow")

    def pressure_pa(self, times_s: Floats) -> Floats:
        since_s = times_s - self.start_s
        speed = smooth_step(since_s / _TOW_RAMP_S)
        speed *= 1 - smooth_step((times_s - self.stop_s) / _TOW_RAMP_S)
        unsteady = interpolate(self._eddies, since_s / _EDDY_S)
        for share, frequency_hz in _VIBRATIONS:
            unsteady += share * np.sin(2 * np.pi * frequency_hz * since_s)
        return np.asarray(self.mean_pa * speed**2 * (1 + unsteady))


def _late_s(basin: Basin, seed: int) -> float:
    return min(max(_LATE_S * (run_factor(basin, seed, "time") - 1), -1.0), 1.0)


def _usual_head_m(basin: Basin, seed: int) -> float:
    return _USUAL_HEAD * basin.rig.simulator.probe_span_m * run_factor(basin, seed, "model")


def _focused(group: Transient, basin: Basin, from_s: float) -> tuple[Components, float]:
    """Return a NewWave group, whose amplitudes follow the spectrum itself, and its peak period."""
    period_s = group.period_s
    relative = np.arange(*(share * _PERIODS_PER_REPEAT for share in _GROUP_BAND))
    relative = relative / _PERIODS_PER_REPEAT
    shape = spectral_shape(relative, WaveSystem("jonswap", 0.0, period_s, gamma=group.gamma))
    omega = 2 * np.pi * relative / period_s
    k, focus_m = basin.wave_number(omega), group.focus_m
    focus_m = basin.model_x_m if focus_m is None else focus_m
    # The short waves are slow, and must set out first.
    travel_s = abs(focus_m) / float(basin.group_velocity(4 * math.pi / period_s))
    focus_s = from_s + _LEAD_PERIODS * period_s + travel_s
    amplitude_m = group.crest_m * shape / shape.sum() * np.exp(1j * (k * focus_m - omega * focus_s))
    return Components(_PERIODS_PER_REPEAT * period_s, omega, k, 0 * omega, amplitude_m), period_s


def _solitary(wave: Transient, basin: Basin, from_s: float) -> tuple[Components, float]:
    """Return Boussinesq's H·sech²(κ·(x − c·t)) as sinusoids of one speed, and its duration."""
    height_m, depth_m = wave.crest_m, basin.depth_m
    speed = math.sqrt(basin.gravity_m_s2 * (depth_m + height_m))
    rate = speed * math.sqrt(0.75 * height_m / depth_m**3)
    period_s = 2 / rate
    repeat_s = _PERIODS_PER_REPEAT * period_s
    omega = 2 * np.pi * np.arange(3 * _PERIODS_PER_REPEAT) / repeat_s
    # The Fourier transform of sech²(rate·t) is 2/rate · u/sinh(u).
    u = np.maximum(np.pi * omega / (2 * rate), 1e-9)
    size_m = 4 * height_m / (rate * repeat_s) * u / np.sinh(u)
    amplitude_m = size_m.astype(complex) * np.exp(-1j * omega * (from_s + 3 * period_s))
    return Components(repeat_s, omega, omega / speed, 0 * omega, amplitude_m), period_s
