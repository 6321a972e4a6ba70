"""True against recognised kinds of run, for randomly drawn records.

    python -m benchmarks.recognition [--records 500] [--first-seed 200000] [--list]

The records are those of `tests/processing/drawn.py`. Tune on seeds below 200,000, so that the
published table stays a fair test.
"""

import argparse
from collections import Counter

from tests.processing.drawn import MAKERS, draw, outcome


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--records", type=int, default=500, help="of each kind")
    parser.add_argument("--first-seed", type=int, default=200_000)
    parser.add_argument("--list", action="store_true", help="list each record that goes wrong")
    options = parser.parse_args()

    given = [*MAKERS, "none"]
    rows, right, silent = [], 0, 0
    for kind in MAKERS:
        counts, unwarned = Counter[str](), 0
        for seed in range(options.first_seed, options.first_seed + options.records):
            record = draw(kind, seed)
            found, warned = outcome(record)
            counts[found] += 1
            unwarned += found != kind and not warned
            if options.list and found != kind:
                print(kind, seed, "as", found, "" if warned else "(no warning)", *record.traits)
        rows.append([kind, *(counts[name] for name in given), unwarned])
        right, silent = right + counts[kind], silent + unwarned

    headings = ["True kind", *given, "Wrong with no warning"]
    for row in [headings, ["---"] * len(headings), *rows]:
        print(f"| {' | '.join(map(str, row))} |")
    total = options.records * len(MAKERS)
    print(f"\n{right / total:.1%} right, and {silent / total:.2%} wrong with no warning.")


if __name__ == "__main__":
    main()
