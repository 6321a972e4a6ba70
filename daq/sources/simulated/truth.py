"""What the simulator hides. For tests and benchmarks only: the product never imports this."""

import cmath
import math
from dataclasses import dataclass, replace

import numpy as np

from config.rig import Rig
from config.wave import Wave
from daq.sources.simulated.physics.basin import Basin
from daq.sources.simulated.physics.model import SimulatedModel
from daq.sources.simulated.physics.oscillator import Oscillator
from daq.sources.simulated.physics.tank import SimulatedTank, release_time_s
from daq.sources.simulated.physics.trains import Burst, components, run_factor
from daq.sources.simulated.physics.waves import Components
from daq.sources.simulated.sensors import Sensors
from daq.sources.simulated.source import SimulatedSource
from daq.sources.source import Stimulus
from processing.arrays import Floats

_SETTLING_PERIODS = 20
_SAMPLES_PER_PERIOD = 64
_LEAST_SAMPLES = 512


@dataclass(frozen=True)
class RegularTruth:
    """The steady state in regular waves, averaged over the scatter from wave to wave."""

    period_s: float
    height_m: float  # crest to trough at the incident probe
    power_w: dict[str, float]  # by chamber or take-off; empty without the model
    wave_power_w_m: float  # of the incident wave alone, at its mean height
    capture_width_ratio: float  # of all devices together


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
    return dict(zip(rig.input_names, (sensors.spans / sensors.gains).tolist(), strict=True))


def balance_matrix(rig: Rig, name: str) -> Floats:
    """Return a balance's loads (rows) for one volt of each reading (columns), near zero load."""
    sensors = Sensors(rig)
    balance = next(balance for balance in rig.balances if balance.name == name)
    columns = [rig.index(channel) for channel in balance.channels]
    nudges = np.diag(sensors.spans * 1e-6)[columns]
    change = (sensors.outputs(nudges) - sensors.outputs(-nudges))[:, columns] / 2
    return np.asarray(np.linalg.solve(change, nudges[:, columns]).T)


def run_truth(stimulus: Stimulus, reflected: bool = False) -> RegularTruth:
    """Return the truth for this seed's run, before the beach's reflection or, if asked, with it."""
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
        dict(zip(stimulus.rig.input_names, (4 * values.std(axis=0)).tolist(), strict=True)),
        power_w,
        sum(power_w.values()) / (sea.wave_power_w_m * basin.model_width_m),
    )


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
    wave_power = basin.weight_n_m3 * incident_m**2 * speed / 8
    ratio = sum(power_w.values()) / (wave_power * basin.model_width_m)
    return RegularTruth(system.period_s, float(height_m), power_w, wave_power, ratio)


def _steady(
    stimulus: Stimulus, reflected: bool, size: float, repeat_s: float, run_scatter: float = 0.0
) -> tuple[Floats, dict[str, float]]:
    """Return one repeat of the values, and the mean powers in W, in waves scaled by `size`."""
    assert stimulus.wave
    # An endless span keeps a reservoir from losing any water.
    calm = {"wave_scatter": 0.0, "run_scatter": run_scatter, "noise": 0.0, "probe_span_m": math.inf}
    if not reflected:
        calm["beach_reflection"] = 0.0
    rig = stimulus.rig.model_copy(
        update={"simulator": stimulus.rig.simulator.model_copy(update=calm)}
    )
    systems = tuple(replace(s, height_m=s.height_m * size) for s in stimulus.wave.systems)
    tank = SimulatedTank(replace(stimulus, rig=rig, wave=Wave(systems)))
    start_s = max(train.burst.start_s + train.travel_s for train in tank.trains)
    start_s += _SETTLING_PERIODS * max(tank.natural_periods_s, default=0.0)
    count = max(
        _LEAST_SAMPLES, round(_SAMPLES_PER_PERIOD * repeat_s / min(s.period_s for s in systems))
    )
    times_s = start_s + np.arange(count) * repeat_s / count
    values = tank.values(times_s)
    power_w = {
        body.name: float(power.mean())
        for body, velocity in zip(tank.model.bodies, tank.velocities(times_s).T, strict=True)
        if (power := body.power_w(velocity)) is not None
    }
    return values, power_w
