"""Which waves the simulated wavemaker refuses."""

from config.errors import InputError
from config.wave import Transient, Wave, WaveSystem
from daq.sources.simulated.physics.basin import Basin
from daq.sources.simulated.physics.seas import repeat_time_s
from daq.sources.simulated.physics.steep import steep_wave
from daq.sources.source import Stimulus
from processing.campaign.limits import breaking_height_m

_PERIODS_S = (0.2, 60.0)
_WAVES_PER_REPEAT = (8, 8000)
# Each pair of a sea's components binds a wave, so the work grows with the square of the repeat.
_MOST_BINDING_WAVES = 1000
# As shares of the depth. McCowan's wave is the highest; a lower one than this is too long to pass.
_SOLITARY_HEIGHTS = (0.01, 0.78)


def check_stimulus(stimulus: Stimulus) -> None:
    """Raise InputError for a wave that cannot exist in this tank, or cannot be sampled."""
    basin, wave = Basin(stimulus.rig), stimulus.wave or Wave()
    for system in wave.systems:
        _check_period(system, stimulus.rig.acquisition.rate_hz)
        _check_height(system, basin)
    for system in wave.systems:
        if system.shape != "regular":
            _check_repeat(system, wave, basin)
        elif stimulus.rig.simulator.stream_function:
            steep_wave(system.height_m, system.period_s, basin)
    if wave.transient:
        _check_transient(wave.transient, basin)


def _check_transient(wave: Transient, basin: Basin) -> None:
    low_m, high_m = (share * basin.depth_m for share in _SOLITARY_HEIGHTS)
    if wave.shape == "focused":
        _check_period(wave, basin.rig.acquisition.rate_hz)
        low_m, high_m = 0.0, breaking_height_m(wave.period_s, basin.depth_m, basin.gravity_m_s2) / 2
        if not 0 <= (wave.focus_m or 0.0) <= basin.length_m:
            raise InputError(
                f"The focus of {wave} is outside the tank. Give x from 0 to {basin.length_m:g} m."
            )
    if not low_m <= wave.crest_m <= high_m:
        raise InputError(
            f"The simulated wavemaker cannot make {wave} in {basin.depth_m:.3g} m of water. "
            f"Ask for a crest from {low_m:.3g} to {high_m:.3g} m."
        )


def _check_period(system: WaveSystem | Transient, rate_hz: float) -> None:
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


def _check_repeat(system: WaveSystem, wave: Wave, basin: Basin) -> None:
    least_s = _WAVES_PER_REPEAT[0] * system.period_s * len(wave.systems)
    most = _MOST_BINDING_WAVES if basin.rig.simulator.bound_waves else _WAVES_PER_REPEAT[1]
    most_s = most * system.period_s
    if not least_s <= repeat_time_s(wave, system) <= most_s:
        raise InputError(
            f"The simulated wavemaker cannot make {system} repeat after "
            f"{repeat_time_s(wave, system):g} s. Give a repeat from {least_s:g} to {most_s:g} s."
        )
