"""How well waves are measured through dropouts, and how often sound samples are left out.

    python -m benchmarks.bad_samples [RECORDS] [--list]

Each record has regular waves of 0.6 to 2.5 s at 20 Hz to 2 kHz, with noise of 0.3 to 3 % of their
amplitude, and 1 to 33 % bad samples. Its channel is a wave probe, or has no unit.
"""

import sys
from collections import Counter, defaultdict

import numpy as np

from config.errors import NoResultError
from processing.results.catalogue import HEIGHT
from processing.signals.setup import Selection
from tests.processing.dropouts import AMPLITUDE_M, FAULTS, lookalikes, lost_echoes, spoiled, stokes
from tests.processing.records import analyser_for, channel

_FIRST_SEED = 500  # the search was tuned on the seeds below this
RATES_HZ = (20.0, 50.0, 100.0, 250.0, 1000.0, 2000.0)


def outcome(seed: int, fault: str) -> tuple[str, str]:
    """Return how one record came out, and what it was."""
    rng = np.random.default_rng(seed)
    rate_hz, period_s = float(rng.choice(RATES_HZ)), rng.uniform(0.6, 2.5)
    wave, phase = stokes(rng, rate_hz, period_s, 16 * period_s, rng.uniform(0.003, 0.03))
    share, pattern = rng.uniform(0.01, 0.33), str(rng.choice(["faces", "runs", "singly"]))
    rig = channel("wp", kind := str(rng.choice(["elevation", "other"])))
    series = spoiled(rng, wave, lost_echoes(rng, phase, share, pattern), fault, rate_hz)
    about = f"{seed} {fault}, {pattern}, {kind}, {share:.0%}, {rate_hz:g} Hz, {period_s:.1f} s"
    try:
        result = analyser_for([series], rig, rate_hz).result()
    except NoResultError:
        return "no figure", about
    if result.kind != "regular":
        return "no figure" if result.kind == "unknown" else "wrong", f"{about}: {result.kind}"
    error = result.measures[HEIGHT.of("wp")].value / (2 * AMPLITUDE_M) - 1
    bad = result.bad_samples.get("wp")
    about += f": {error:+.1%}" + (f", u {bad.relative_u:.1%}, {bad.share:.0%} found" if bad else "")
    if abs(error) < 0.02:
        return "within 2 %", about
    return "within its interval" if bad and abs(error) < 2 * bad.relative_u else "wrong", about


def main(count: int, listed: bool) -> None:
    table: dict[str, Counter[str]] = defaultdict(Counter)
    for number, fault in enumerate(FAULTS):
        for seed in range(_FIRST_SEED + 1000 * number, _FIRST_SEED + 1000 * number + count):
            found, about = outcome(seed, fault)
            table[fault][found] += 1
            if listed and found in ("wrong", "no figure"):
                print(found, about)
    for fault, counts in table.items():
        print(f"{fault:12}", dict(counts.most_common()))
    harmed = tried = 0
    for rate_hz in RATES_HZ:
        for name, (series, kinds) in lookalikes(np.random.default_rng(1), rate_hz).items():
            for kind in kinds:
                analyser = analyser_for([series], channel("x", kind), rate_hz)
                tried += 1
                if bad := analyser.result(Selection(kind="unknown")).bad_samples:
                    harmed += 1
                    print(f"Lost {bad['x'].count} samples of {name}, {kind}, {rate_hz:g} Hz")
    print(f"{harmed} of {tried} sound records lost samples")


if __name__ == "__main__":
    main(next((int(word) for word in sys.argv[1:] if word.isdigit()), 100), "--list" in sys.argv)
