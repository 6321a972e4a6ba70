"""Which waves the simulated wavemaker refuses."""

from config.errors import InputError
from config.wave import Wave, WaveSystem
from daq.sources.simulated.physics.basin import Basin
from daq.sources.simulated.physics.seas import repeat_time_s
from daq.sources.source import Stimulus
from processing.campaign.limits import breaking_height_m

_PERIODS_S = (0.2, 60.0)
_WAVES_PER_REPEAT = (8, 8000)


def check_stimulus(stimulus: Stimulus) -> None:
    """Raise InputError for a wave that cannot exist in this tank, or cannot be sampled."""
    basin, wave = Basin(stimulus.rig), stimulus.wave or Wave()
    for system in wave.systems:
        _check_period(system, stimulus.rig.acquisition.rate_hz)
        _check_height(system, basin)
    for system in wave.systems:
        if system.shape != "regular":
            _check_repeat(system, wave)


def _check_period(system: WaveSystem, rate_hz: float) -> None:
    if not _PERIODS_S[0] <= system.period_s <= _PERIODS_S[1]:
        raise InputError(
            f"The simulated wavemaker cannot make {system}. Choose a period from "
            f"{_PERIODS_S[0]:g} to {_PERIODS_S[1]:g} seconds."
        )
    if system.period_s * rate_hz <= 2:
        raise InputError(
            f"Sampling at {rate_hz:g} Hz cannot follow {system}. Lengthen the period, or "
            f"raise rate_hz to {20 / system.period_s:.3g} for 20 samples a wave."
        )


def _check_height(system: WaveSystem, basin: Basin) -> None:
    most_m = breaking_height_m(system.period_s, basin.depth_m, basin.gravity_m_s2)
    if system.height_m > most_m:
        raise InputError(
            f"The wave {system} would break: in {basin.depth_m:.3g} m of water the limit at "
            f"this period is {most_m:.3g} m. Ask for a lower wave; heights are in metres."
        )


def _check_repeat(system: WaveSystem, wave: Wave) -> None:
    least_s = _WAVES_PER_REPEAT[0] * system.period_s * len(wave.systems)
    most_s = _WAVES_PER_REPEAT[1] * system.period_s
    if not least_s <= repeat_time_s(wave, system) <= most_s:
        raise InputError(
            f"The simulated wavemaker cannot make {system} repeat after "
            f"{repeat_time_s(wave, system):g} s. Give a repeat from {least_s:g} to {most_s:g} s."
        )
