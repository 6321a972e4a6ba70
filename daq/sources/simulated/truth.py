"""What the simulator hides. For tests and benchmarks only: the product never imports this."""

import math
from dataclasses import dataclass, replace

import numpy as np

from config.rig import Rig
from config.wave import Wave
from daq.sources.simulated.physics.basin import Basin
from daq.sources.simulated.physics.tank import Tank
from daq.sources.simulated.physics.trains import run_factor
from daq.sources.simulated.sensors import Sensors
from daq.sources.simulated.source import SimulatedSource
from daq.sources.source import Stimulus
from processing.arrays import Floats

_SETTLING_PERIODS = 20
_SAMPLES_PER_PERIOD = 256


@dataclass(frozen=True)
class RegularTruth:
    """The steady state in regular waves, averaged over the scatter from wave to wave."""

    period_s: float
    height_m: float  # crest to trough at the incident probe
    power_w: dict[str, float]  # by chamber or take-off; empty without the model
    wave_power_w_m: float  # of the incident wave alone, at its mean height
    capture_width_ratio: float  # of all devices together


def record(stimulus: Stimulus, seconds: float) -> Floats:
    """A whole run's raw samples, the same as the recorder saves for this stimulus."""
    count = round(seconds * stimulus.rig.acquisition.rate_hz)
    source = SimulatedSource(stimulus.rig, paced=False, block_s=min(seconds, 10.0))
    source.open()
    source.begin_run(stimulus)
    raw = np.empty((count, len(stimulus.rig.channels)))
    done = 0
    while done < count:
        samples = source.read().samples[: count - done]
        raw[done : done + len(samples)] = samples
        done += len(samples)
    return raw


def true_values(stimulus: Stimulus, seconds: float) -> Floats:
    """What perfect sensors would give in that run, in SI units: samples by channels."""
    rate_hz = stimulus.rig.acquisition.rate_hz
    return Tank(stimulus).values(np.arange(round(seconds * rate_hz)) / rate_hz)


def gains(rig: Rig) -> dict[str, float]:
    """Each sensor's SI units for one volt (or mV/V) near zero, at the rig's water temperature."""
    sensors = Sensors(rig)
    return dict(zip(rig.names, (sensors.spans / sensors.gains).tolist(), strict=True))


def balance_matrix(rig: Rig, name: str) -> Floats:
    """Loads (rows) for one volt of each reading (columns), near zero load."""
    sensors = Sensors(rig)
    balance = next(balance for balance in rig.balances if balance.name == name)
    columns = [rig.index(channel) for channel in balance.channels]
    nudges = np.diag(sensors.spans * 1e-6)[columns]
    change = (sensors.outputs(nudges) - sensors.outputs(-nudges))[:, columns] / 2
    return np.asarray(np.linalg.solve(change, nudges[:, columns]).T)


def run_truth(stimulus: Stimulus, reflected: bool = False) -> RegularTruth:
    """Of the run with this seed, before the beach's reflection returns (or after it has)."""
    basin = Basin(stimulus.rig)
    waves, model = (run_factor(basin, stimulus.seed, part) for part in ("waves", "model"))
    return _regular(stimulus, reflected, waves, model, stimulus.rig.simulator.wave_scatter)


def condition_truth(stimulus: Stimulus, reflected: bool = False) -> RegularTruth:
    """The mean over runs with every seed."""
    settings = stimulus.rig.simulator
    scatter = math.hypot(settings.wave_scatter, settings.run_scatter)
    return _regular(stimulus, reflected, 1.0, 1.0, scatter)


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
    stimulus: Stimulus, reflected: bool, size: float, repeat_s: float
) -> tuple[Floats, dict[str, float]]:
    """One repeat of the channels' values, and the mean powers, in waves of this relative size."""
    assert stimulus.wave
    calm = {"wave_scatter": 0.0, "run_scatter": 0.0, "noise": 0.0}
    if not reflected:
        calm["beach_reflection"] = 0.0
    rig = stimulus.rig.model_copy(
        update={"simulator": stimulus.rig.simulator.model_copy(update=calm)}
    )
    systems = tuple(replace(s, height_m=s.height_m * size) for s in stimulus.wave.systems)
    tank = Tank(replace(stimulus, rig=rig, wave=Wave(systems)))
    natural_s = max((body.oscillator.period_s for body in tank.model.bodies), default=0.0)
    start_s = (
        max(train.burst.start_s + train.travel_s for train in tank.trains)
        + _SETTLING_PERIODS * natural_s
    )
    count = round(_SAMPLES_PER_PERIOD * repeat_s / min(s.period_s for s in systems))
    times_s = start_s + np.arange(count) * repeat_s / count
    values = tank.values(times_s)
    power_w = {
        body.name: float(body.power_w(velocity).mean())
        for body, velocity in zip(tank.model.bodies, tank.velocities(times_s).T, strict=True)
    }
    return values, power_w
