"""What the simulator hides. For tests and benchmarks only: the product never imports this."""

import cmath
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from statistics import fmean

import numpy as np

from config.rig import Rig
from daq.sources.simulated.physics.basin import Basin, error_factor
from daq.sources.simulated.physics.events import Tow
from daq.sources.simulated.physics.model import SimulatedModel
from daq.sources.simulated.physics.oscillator import Oscillator
from daq.sources.simulated.physics.steep import steep_wave
from daq.sources.simulated.physics.tank import SimulatedTank, release_time_s
from daq.sources.simulated.physics.trains import Burst, Train, components, run_factor
from daq.sources.simulated.physics.waves import Components
from daq.sources.simulated.sensors import Sensors
from daq.sources.simulated.source import SimulatedSource
from daq.sources.source import Stimulus
from processing.arrays import Floats

_SETTLING_PERIODS = 20
_SAMPLES_PER_PERIOD = 64
_LEAST_SAMPLES = 512
_EVENT_STEP_S, _SLAM_STEP_S, _AFTER_EVENT_S = 2e-3, 5e-5, 15.0
# The settings that are zero in the tank whose results are the truth.
_FLAWS = ("wave_scatter", "run_scatter", "noise", "beat", "free_harmonic", "sensor_delay_s")
_REFLECTIONS = ("beach_reflection", "wall_reflection", "model_reflection")


@dataclass(frozen=True)
class RegularTruth:
    """The steady state in regular waves, averaged over the scatter from wave to wave."""

    period_s: float
    height_m: float  # crest to trough at the model; with reflections, at the incident probe
    power_w: dict[str, float]  # by chamber or take-off; empty without the model
    wave_power_w_m: float  # the energy flux of the incident wave alone, at its mean height
    capture_width_ratio: float  # of all devices together
    total_power_w: float
    linear_wave_power_w_m: float  # ρ·g·H²·c_g/8


@dataclass(frozen=True)
class SeaState:
    """The parameters of the incident waves alone, over a whole repeat and all frequencies."""

    hm0_m: float
    te_s: float
    tz_s: float
    wave_power_w_m: float
    direction_deg: float  # the circular mean, weighted by energy
    spread_deg: float  # the circular spread, √(2·(1 − r)) for a mean resultant length r


@dataclass(frozen=True)
class SeaTruth:
    sea: SeaState
    systems: tuple[SeaState, ...]
    repeat_s: float
    hm0_m: dict[str, float]  # four standard deviations of each channel, in its SI unit
    power_w: dict[str, float]
    capture_width_ratio: float
    total_power_w: float
    highest: dict[str, float]  # each channel's largest value in one repeat


@dataclass(frozen=True)
class EventTruth:
    """Each channel's extremes in SI units, between the samples too, as the mean over runs."""

    highest: dict[str, float]
    lowest: dict[str, float]
    time_of_highest_s: dict[str, float]


@dataclass(frozen=True)
class DecayTruth:
    """z'' + 2·ζ·ω·z' + quadratic·z'·|z'| + ω²·z = 0, from rest, with ω = 2π / period."""

    natural_period_s: float  # undamped
    damping_ratio: float
    quadratic: float  # in 1/m or 1/rad
    start: float  # in m or rad
    release_s: float


def record(stimulus: Stimulus, seconds: float) -> Floats:
    """Return a whole run's raw samples, the same as the recorder saves for this stimulus."""
    count = round(seconds * stimulus.rig.acquisition.rate_hz)
    source = SimulatedSource(stimulus.rig, paced=False, block_s=min(seconds, 10.0))
    source.open()
    source.begin_run(stimulus)
    raw = np.empty((count, len(stimulus.rig.inputs)))
    done = 0
    while done < count:
        samples = source.read().samples[: count - done]
        raw[done : done + len(samples)] = samples
        done += len(samples)
    return raw


def true_values(stimulus: Stimulus, seconds: float) -> Floats:
    """Return what perfect sensors would give in a run, in SI units: samples by channels."""
    rate_hz = stimulus.rig.acquisition.rate_hz
    return SimulatedTank(stimulus).values(np.arange(round(seconds * rate_hz)) / rate_hz)


def gains(rig: Rig) -> dict[str, float]:
    """Return each sensor's gain near zero in SI units per V (or mV/V), at the rig's temperature."""
    sensors = Sensors(rig)
    return _by_channel(rig, sensors.spans / sensors.gains)


def balance_matrix(rig: Rig, name: str) -> Floats:
    """Return a balance's loads (rows) for one volt of each reading (columns), near zero load."""
    sensors = Sensors(rig)
    balance = next(balance for balance in rig.balances if balance.name == name)
    columns = [rig.index(channel) for channel in balance.channels]
    nudges = np.diag(sensors.spans * 1e-6)[columns]
    change = (sensors.outputs(nudges) - sensors.outputs(-nudges))[:, columns] / 2
    return np.asarray(np.linalg.solve(change, nudges[:, columns]).T)


def run_truth(stimulus: Stimulus, reflected: bool = False) -> RegularTruth:
    """Return the truth for this seed's run, free of reflections or, if asked, with them."""
    basin = Basin(stimulus.rig)
    waves, model = (run_factor(basin, stimulus.seed, part) for part in ("waves", "model"))
    return _regular(stimulus, reflected, waves, model, stimulus.rig.simulator.wave_scatter)


def condition_truth(stimulus: Stimulus, reflected: bool = False) -> RegularTruth:
    """Return the truth for the condition: the mean over runs with every seed."""
    settings = stimulus.rig.simulator
    scatter = math.hypot(settings.wave_scatter, settings.run_scatter)
    return _regular(stimulus, reflected, 1.0, 1.0, scatter)


def sea_truth(stimulus: Stimulus, reflected: bool = True, nominal: bool = False) -> SeaTruth:
    """Return the truth for this seed's sea; if `nominal`, without the run's own scatter."""
    if stimulus.wave is None or stimulus.wave.kind != "irregular":
        raise ValueError(f"{stimulus.wave} is not an irregular sea")
    basin, burst = Basin(stimulus.rig), Burst(stimulus.wave, stimulus.seed)
    waves = 1.0 if nominal else run_factor(basin, stimulus.seed, "waves")
    systems = [components(basin, burst, n) for n in range(len(stimulus.wave.systems))]
    repeat_s = max(system.repeat_s for system in systems)
    run_scatter = 0.0 if nominal else stimulus.rig.simulator.run_scatter
    values, power_w = _steady(stimulus, reflected, 1.0, repeat_s, run_scatter)
    sea = _sea_state(basin, systems, waves)
    return SeaTruth(
        sea,
        tuple(_sea_state(basin, [system], waves) for system in systems),
        repeat_s,
        _by_channel(stimulus.rig, 4 * values.std(axis=0)),
        power_w,
        sum(power_w.values()) / (sea.wave_power_w_m * basin.model_width_m),
        sum(power_w.values()),
        _by_channel(stimulus.rig, values.max(axis=0)),
    )


def spectrum_truth(stimulus: Stimulus, seeds: int = 32) -> SeaTruth:
    """Return the truth for the spectrum: the mean over so many seas, free of reflections."""
    fresh = _with_settings(stimulus, {"same_sea": False})
    # No run has a negative seed, so none of these seas is one that was recorded.
    seas = [sea_truth(replace(fresh, seed=-1 - n), False, nominal=True) for n in range(seeds)]

    def mean(field: str) -> dict[str, float]:
        tables = [getattr(sea, field) for sea in seas]
        return {name: fmean(table[name] for table in tables) for name in tables[0]}

    return replace(
        seas[0],
        hm0_m=mean("hm0_m"),
        power_w=mean("power_w"),
        capture_width_ratio=fmean(sea.capture_width_ratio for sea in seas),
        total_power_w=fmean(sea.total_power_w for sea in seas),
        highest=mean("highest"),
    )


def event_truth(stimulus: Stimulus) -> EventTruth:
    """Return the truth for a focused group, a solitary wave or a slam, free of reflections."""
    if stimulus.wave is None or stimulus.wave.kind != "event":
        raise ValueError(f"{stimulus.wave} is not an event")
    rig, tank = stimulus.rig, SimulatedTank(_calm(stimulus, wave_uniformity=0.0))
    assert tank.face
    slam_s = tank.face.start_s
    times_s = np.union1d(
        np.arange(0, slam_s + _AFTER_EVENT_S, _EVENT_STEP_S),
        slam_s + np.arange(2000) * _SLAM_STEP_S,
    )
    values = tank.values(times_s)
    found = values.max(axis=0), values.min(axis=0), times_s[values.argmax(axis=0)]
    return EventTruth(*(_by_channel(rig, each) for each in found))


def steady_truth(stimulus: Stimulus) -> dict[str, float]:
    """Return each channel's mean on the plateau of a tow, in SI units, as the mean over runs."""
    tank = SimulatedTank(_calm(stimulus))
    if not isinstance(tank.face, Tow):
        raise ValueError(f"{stimulus.wave} is not a steady run")
    return _by_channel(stimulus.rig, tank.face.mean_pa * tank.model.face_loads)


def decay_truth(rig: Rig) -> dict[str, DecayTruth]:
    """Return the true decay of each chamber, take-off and motion channel, by its name."""
    return {
        body.name: DecayTruth(
            spring.period_s, spring.damping_ratio, spring.drag, body.pull, release_time_s(rig)
        )
        for body in SimulatedModel(Basin(rig), present=True, free=True).bodies
        if isinstance(spring := body.dynamics, Oscillator)
    }


def _sea_state(basin: Basin, systems: list[Components], size: float) -> SeaState:
    energy = np.concatenate([np.abs(size * s.amplitude_m) ** 2 / 2 for s in systems])
    omega = np.concatenate([s.omega_rad_s for s in systems])
    direction = np.concatenate([s.direction_rad for s in systems])
    m0 = float(energy.sum())
    resultant = complex(energy @ np.exp(1j * direction)) / m0
    return SeaState(
        4 * math.sqrt(m0),
        2 * math.pi * float(energy @ (1 / omega)) / m0,
        2 * math.pi * math.sqrt(m0 / float(energy @ omega**2)),
        basin.weight_n_m3 * float(energy @ basin.group_velocity(omega)),
        math.degrees(cmath.phase(resultant)),
        math.degrees(math.sqrt(2 * max(1 - abs(resultant), 0.0))),
    )


def _regular(
    stimulus: Stimulus, reflected: bool, waves: float, model: float, scatter: float
) -> RegularTruth:
    if stimulus.wave is None or stimulus.wave.kind != "regular":
        raise ValueError(f"{stimulus.wave} is not a regular wave")
    rig, basin, (system,) = stimulus.rig, Basin(stimulus.rig), stimulus.wave.systems
    # Waves and model scatter separately. A mean over ± one deviation is exact up to third order.
    sizes = [waves * model * (1 + sign * math.sqrt(2) * scatter) for sign in (-1, 1)]
    states = [_steady(stimulus, reflected, size, system.period_s) for size in sizes]
    power_w = {name: sum(power[name] for _, power in states) / 2 for name in states[0][1]}
    height_m = incident_m = system.height_m * waves
    if reflected and rig.analysis.incident:
        height_m *= np.ptp(states[0][0][:, rig.index(rig.analysis.incident)]) / (
            system.height_m * sizes[0]
        )
    speed = float(basin.group_velocity(2 * math.pi / system.period_s))
    flux = linear = basin.weight_n_m3 * incident_m**2 * speed / 8
    if rig.simulator.stream_function:
        wave = steep_wave(incident_m, system.period_s, basin)
        flux = wave.flux_m4_s3 * basin.weight_n_m3 / basin.gravity_m_s2
    total_w = sum(power_w.values())
    ratio = total_w / (flux * basin.model_width_m)
    return RegularTruth(system.period_s, float(height_m), power_w, flux, ratio, total_w, linear)


def _steady(
    stimulus: Stimulus, reflected: bool, size: float, repeat_s: float, run_scatter: float = 0.0
) -> tuple[Floats, dict[str, float]]:
    """Return one repeat of the values, and the mean powers in W, in waves scaled by `size`."""
    assert stimulus.wave
    # An endless span keeps a reservoir from losing any water.
    calm = _calm(stimulus, reflected, run_scatter=run_scatter, probe_span_m=math.inf)
    tank, settings = SimulatedTank(calm, size=size), stimulus.rig.simulator
    start_s = max(t.burst.start_s + t.travel_s for t in tank.trains if isinstance(t, Train))
    start_s += _SETTLING_PERIODS * max(tank.natural_periods_s, default=0.0)
    shortest_s = min(system.period_s for system in stimulus.wave.systems)
    count = max(_LEAST_SAMPLES, round(_SAMPLES_PER_PERIOD * repeat_s / shortest_s))
    times_s = start_s + np.arange(count) * repeat_s / count
    values = tank.values(times_s)
    unseen = error_factor(settings.power_error, settings.seed, "power")
    power_w = {
        body.name: unseen * float(power.mean())
        for number, body in enumerate(tank.model.bodies)
        if (power := body.power_w(tank.velocity(times_s, number))) is not None
    }
    return values, power_w


def _calm(stimulus: Stimulus, reflected: bool = False, **more: float) -> Stimulus:
    """Return the same run in a tank that makes just the wave asked for, and has no scatter."""
    changes = dict.fromkeys(_FLAWS if reflected else (*_FLAWS, *_REFLECTIONS), 0.0)
    return _with_settings(stimulus, changes | more)


def _with_settings(stimulus: Stimulus, changes: Mapping[str, float]) -> Stimulus:
    simulator = stimulus.rig.simulator.model_copy(update=changes)
    return replace(stimulus, rig=stimulus.rig.model_copy(update={"simulator": simulator}))


def _by_channel(rig: Rig, values: Floats) -> dict[str, float]:
    return dict(zip(rig.input_names, values.tolist(), strict=True))
