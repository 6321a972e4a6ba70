"""How often a regular run's window is judged rightly: clean, drifting, stepping and beating runs.

    python benchmarks/windows.py [RUNS]

Run it from the project's folder. Each run has 10 to 40 waves, whose height scatters by 0.4 to 2 %
with a correlation of 0.3 to 0.9 from wave to wave. The power follows the cube of the height.
"""

import sys
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1]))

from processing.results.catalogue import INCIDENT_HEIGHT
from processing.uncertainty.type_a import from_within_runs
from tests.processing.wave_trains import HEIGHT_M, beat, train


def run(count: int) -> None:
    rng = np.random.default_rng(1)

    def drawn(waves, change=np.zeros_like, most_scatter=0.02):
        return train(rng, waves, change, rng.uniform(0.004, most_scatter), rng.uniform(0.3, 0.9))

    def share(flags) -> str:
        return f"{100 * np.mean(flags):.1f} %"

    def is_honest(result) -> bool:
        height = result.measures[INCIDENT_HEIGHT]
        swing = 2 * height.u_swing
        u95 = np.hypot(from_within_runs([height]).u95, swing)
        return abs(height.value - HEIGHT_M) < u95 or not result.steady

    lengths = rng.integers(10, 41, 4 * count)
    clean = [drawn(waves) for waves in lengths]
    false_alarms = [not each.steady for each in clean]
    print(
        f"Clean: {share(false_alarms)} not steady, "
        f"{share([each.unresolved_swing > 0 for each in clean])} given a swing, "
        f"{share([each.waves for each in clean] / lengths)} of the waves used, "
        f"{share([is_honest(each) for each in clean])} not steady or within their interval"
    )
    for drift in (0.05, 0.1, 0.2):
        for most in (0.004, 0.02):
            runs = [drawn(n, lambda w, s=drift / n: s * w, most) for n in lengths[:count]]
            told = [not r.steady or r.unresolved_swing > 0 for r in runs]
            print(
                f"Drift of {drift:.0%}, scatter up to {most:.1%}: "
                f"{share([not each.steady for each in runs])} not steady, {share(told)} told of"
            )
    for fewest, most in ((0.3, 0.6), (0.6, 1), (1, 2), (2, 6)):
        errors, held, unsteady = [], [], []
        for waves in rng.integers(15, 61, count):
            depth = rng.uniform(0.02, 0.15)
            change = beat(depth, max(5, waves / rng.uniform(fewest, most)), rng.uniform(0, 7))
            result = drawn(waves, change, 0.006)
            errors.append((result.measures[INCIDENT_HEIGHT].value / HEIGHT_M - 1) / depth)
            unsteady.append(not result.steady)
            held.append(is_honest(result))
        print(
            f"{fewest} to {most} beats: error {np.sqrt(np.mean(np.square(errors))):.2f} of the "
            f"depth, {share(unsteady)} not steady, {share(held)} that or within their interval"
        )
    sys.exit(np.mean(false_alarms).item() >= 0.02)


if __name__ == "__main__":
    run(int(sys.argv[1]) if len(sys.argv) > 1 else 300)
