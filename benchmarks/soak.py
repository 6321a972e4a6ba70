"""Ten hours of simulated samples in 300 runs, accelerated, in the real window.

    xvfb-run -a python benchmarks/soak.py [--runs 300]

Each condition is recorded three times, and every page is visited now and then. Memory, threads,
processes and open files after the last run are set beside those after the first tenth. POSIX only.
"""

import argparse
import sys
import time

from operating import fresh_campaign, open_window, processes, record, until


def tour(window) -> None:
    for page in [*window.pages.titles, "Run"]:
        window.pages.open(page)
        until(lambda: not window.context.tasks.busy)


def state(window) -> tuple[float, ...]:
    tour(window)
    rested = time.monotonic() + 2
    until(lambda: time.monotonic() > rested and not window.context.tasks.busy)
    both = processes(window)
    return (
        *(process.memory_info().rss / 1e6 for process in both),
        sum(process.num_threads() for process in both),
        sum(process.num_fds() for process in both),
        len(both[0].children(recursive=True)),
    )


def run() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--runs", type=int, default=300)
    runs = parser.parse_args().runs
    with fresh_campaign() as campaign, open_window(campaign, paced=False) as window:
        states = []
        print("runs  window MB  recorder MB  threads  files  processes")
        for number in range(1, runs + 1):
            condition = (number - 1) // 3
            wave = f"regular:H={0.04 + condition % 5 / 100:.2f},T={1.5 + condition // 5 * 0.06:.2f}"
            record(window, wave, 120)
            if number % (runs // 10) == 0:
                states.append(state(window))
                print(
                    "{:4} {:10.0f} {:12.0f} {:8} {:6} {:10}".format(number, *states[-1]), flush=True
                )

    first, last = states[0], states[-1]
    growth = sum(last[:2]) / sum(first[:2]) - 1
    print(f"memory {100 * growth:+.1f} % on the first tenth")
    sys.exit(growth > 0.1 or any(b > a for a, b in zip(first[2:], last[2:], strict=True)))


if __name__ == "__main__":
    run()
