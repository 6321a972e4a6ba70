"""Sea-state figures of 16 channels for 30 minutes at 200 Hz, beside MHKiT and bare Welch.

    python benchmarks/sea_state.py

MHKiT comes with the `bench` extra. Times are processor times, the best of several turns.
"""

import sys
import time
from collections.abc import Callable

import numpy as np
from scipy.signal import welch

from config.rig import parse_rig
from config.wave import parse_wave
from processing.analysis.analyser import Analyser
from processing.arrays import ArraySamples, Floats
from processing.calibration.scaling import Scaling
from processing.physics.spectrum import target_density
from processing.results.run import Key
from processing.signals.setup import Setup

RATE_HZ, CHANNELS, SECONDS, DEPTH_M = 200.0, 16, 1800, 1.0
SEGMENT = 8192
TURNS, LEAST_TIMES = 7, 5
TARGET = parse_wave("jonswap:Hs=0.08,Tp=1.8")
NAMES = [f"wp{number}" for number in range(CHANNELS)]


def record(seconds: int) -> Floats:
    random = np.random.default_rng(1)
    count = round(seconds * RATE_HZ)
    amplitudes = np.sqrt(2 * target_density(TARGET, np.fft.rfftfreq(count, 1 / RATE_HZ)) / seconds)
    phases = np.exp(2j * np.pi * random.random((CHANNELS, len(amplitudes))))
    waves = np.fft.irfft(amplitudes * phases * count / 2).T
    return np.ascontiguousarray(waves + random.normal(0, 1e-4, waves.shape))


def analyser(values: Floats) -> Analyser:
    rig = parse_rig(
        f'[tank]\ndepth_m = {DEPTH_M}\n[analysis]\nincident = "wp0"\n'
        + "".join(f'[[channel]]\nname = "{name}"\nkind = "elevation"\n' for name in NAMES)
    )
    setup = Setup(rig, Scaling(rig, (), None, in_units=True), RATE_HZ, target=TARGET)
    return Analyser(ArraySamples(values), setup)


def ours(values: Floats) -> float:
    """Run the whole analysis, with window, single waves, responses and Type A. Return Hm0 (m)."""
    return analyser(values).result().measures[Key("hm0", "wp0")].value


def bare_welch(values: Floats) -> float:
    hz, density = welch(values, RATE_HZ, nperseg=SEGMENT, axis=0)
    return float(4 * np.sqrt(density[:, 0].sum() * hz[1]))


def mhkit(values: Floats) -> float:
    """Compute spectra, Hm0, Te, Tp, Tz and wave power with MHKiT, and return Hm0 (m)."""
    import pandas as pd
    from mhkit.wave import resource

    table = pd.DataFrame(values, np.arange(len(values)) / RATE_HZ, NAMES)
    spectra = resource.elevation_spectrum(table, RATE_HZ, SEGMENT).iloc[1:]
    resource.energy_period(spectra)
    resource.peak_period(spectra)
    resource.average_zero_crossing_period(spectra)
    resource.energy_flux(spectra, DEPTH_M)
    return float(np.ravel(resource.significant_wave_height(spectra))[0])


def timed(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def live_share(values: Floats, from_s: int) -> float:
    """Return the share of one core that four live updates a second take over the next minute."""
    live = analyser(values)
    live.result(None, from_s, final=False)
    moments_s = from_s + np.arange(1, 241) / 4
    return timed(lambda: [live.result(None, now_s, final=False) for now_s in moments_s]) / 60


def main() -> None:
    values = record(SECONDS)
    peers = {"tankdaq": ours, "scipy.signal.welch": bare_welch, "MHKiT": mhkit}
    heights_m = {name: work(values) for name, work in peers.items()}
    turns = [[timed(lambda w=work: w(values)) for work in peers.values()] for _ in range(TURNS)]
    best_s = np.min(turns, axis=0)
    for (name, height_m), seconds in zip(heights_m.items(), best_s, strict=True):
        print(f"{name:19} {seconds:.3f} s  {seconds / best_s[0]:.1f}x ours  Hm0 {height_m:.4f} m")
    for from_s in (300, 1700):
        print(f"Live from {from_s} s: {100 * live_share(values, from_s):.1f} % of one core")
    met = best_s[2] / best_s[0] >= LEAST_TIMES
    print(f"{LEAST_TIMES} times MHKiT's speed is {'met' if met else 'MISSED'}")
    sys.exit(not met)


if __name__ == "__main__":
    main()
