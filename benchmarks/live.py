"""The preset rig, live in the real window: its share of a core, and how soon a wave's power shows.

    xvfb-run -a python benchmarks/live.py

The share is of window and recorder together, over a run in the preset's shortest waves with two
saved repeats, so that the condition's budget is worked out too. A wave's delay runs from its end in
the tank, by the run's start time, to the window's showing a result that includes it.
"""

import sys
import time

from operating import fresh_campaign, open_window, processes, processor_s, record

from app.cli.main import main

PERIOD_S, SECONDS = 1.46, 45
WAVE = f"regular:H=0.06,T={PERIOD_S}"


def run() -> None:
    with fresh_campaign() as campaign:
        for _ in range(2):
            main(["record", str(campaign.folder), "--seconds", "45", "--wave", WAVE, "--fast"])
        with open_window(campaign) as window:
            ends, delays_s = [], []

            def shown() -> None:
                findings = window.context.findings
                if findings.result and not findings.final:
                    now_s = time.time() - findings.monitor.header.started.timestamp()
                    # The first three waves come together: fewer give no figure.
                    fresh = findings.result.starts_s + PERIOD_S
                    delays_s.extend(now_s - fresh[fresh > ends[-1] + PERIOD_S / 2] if ends else [])
                    ends.append(max([fresh[-1], *ends]))

            window.context.findings_changed.connect(shown)
            both, start = processes(window), time.monotonic()
            before = [processor_s(process) for process in both]
            record(window, WAVE, SECONDS)
            shares = [
                100 * (processor_s(process) - then) / (time.monotonic() - start)
                for process, then in zip(both, before, strict=True)
            ]

    periods = sorted(delay_s / PERIOD_S for delay_s in delays_s)
    print(f"{sum(shares):.1f} % of a core: window {shares[0]:.1f}, recorder {shares[1]:.1f}")
    print(
        f"{len(periods)} waves were shown a median of {periods[len(periods) // 2]:.2f} "
        f"periods after their end, and at most {periods[-1]:.2f}"
    )
    sys.exit(sum(shares) >= 25 or periods[-1] > 2)


if __name__ == "__main__":
    run()
