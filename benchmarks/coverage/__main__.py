"""How often the 95 % intervals hold the simulator's truth.

    python -m benchmarks.coverage [--campaigns 1000] [--first 0] [--jobs 1] [PATTERN ...]

A pattern such as `beach-*` or `*-unstated` chooses scenarios. Each virtual campaign has fresh
hidden errors. Its sensors are calibrated and zeroed, three runs are recorded in volts, and the
product's own analysis gives the intervals. The status is 1 if a figure misses its aim.
"""

import argparse
import math
import sys
from concurrent.futures import ProcessPoolExecutor
from fnmatch import fnmatch
from functools import partial

from benchmarks.coverage.scenarios import SCENARIOS
from benchmarks.coverage.scoring import Tally, outcomes, tallies

MOST_MISLED = 1.0  # per cent
LEGEND = """\
In per cent of {count} campaigns, so that a coverage of 95 is good to ±{error:.1f}:
  given      the result has an interval
  held       that interval holds the truth; ! marks a miss of the scenario's aim
  U95, error their medians, as shares of the truth
  Enough     the verdict is "Enough"
  misled     "Enough", wrong by over twice U95, and the effect not named as missing; aim under 1
  1st order, each wave: held by the first-order interval, and by one with each wave as a repeat"""
HEADINGS = ("given", "held", "U95", "error", "Enough", "misled", "1st order", "each wave")


def row(tally: Tally, wanted):
    """Return a result's line, and whether it meets its aims."""
    covers = wanted is None or wanted[0] <= tally.held <= wanted[1]
    honest = tally.misled < MOST_MISLED
    cells = (
        f"{tally.given:.0f} ",
        f"{tally.held:.1f}{' ' if covers else '!'}",
        f"{tally.u95:.3g} ",
        f"{tally.error:+.2f} ",
        f"{tally.enough:.0f} ",
        f"{tally.misled:.1f}{' ' if honest else '!'}",
        *(f"{held:.1f} " for held in tally.held_otherwise),
    )
    return "".join(f"{cell:>10}" for cell in cells), covers and honest


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("patterns", nargs="*", metavar="PATTERN", help=", ".join(SCENARIOS))
    parser.add_argument("--campaigns", type=int, default=1000)
    parser.add_argument("--first", type=int, default=0, help="the first campaign's seed")
    parser.add_argument("--jobs", type=int, default=1, help="the number of processes")
    arguments = parser.parse_args()
    patterns, count = arguments.patterns or ["*"], arguments.campaigns
    for pattern in patterns:
        if not any(fnmatch(name, pattern) for name in SCENARIOS):
            parser.error(f"no scenario {pattern}; there are {', '.join(SCENARIOS)}")
    print(LEGEND.format(count=count, error=100 * math.sqrt(0.95 * 0.05 / count)))
    print(f"\n{'':32}", *(f"{heading:>9}" for heading in HEADINGS))
    numbers, missed = range(arguments.first, arguments.first + count), []
    with ProcessPoolExecutor(arguments.jobs) as pool:
        for name, scenario in SCENARIOS.items():
            if not any(fnmatch(name, pattern) for pattern in patterns):
                continue
            wanted = scenario.wanted
            print(name + (f", aim {wanted[0]} to {wanted[1]}" if wanted else ""))
            found = list(pool.map(partial(outcomes, scenario), numbers))
            for key, tally in tallies(found).items():
                line, good = row(tally, wanted)
                print(f"  {' '.join(key):31}{line}", flush=True)
                missed += [] if good else [name]
    print(f"\nMissed an aim: {', '.join(dict.fromkeys(missed)) or 'none'}")
    return int(bool(missed))


if __name__ == "__main__":
    sys.exit(main())
