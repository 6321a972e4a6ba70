"""Each channel's mean, standard deviation and extremes, and its trace for a chart."""

from dataclasses import dataclass

import numpy as np

from config.errors import NoResultError
from processing.analysis.profile import Profile
from processing.arrays import Floats
from processing.results.catalogue import MAX, MEAN, MIN, STD
from processing.results.run import Key, Measure, RunResult
from processing.signals.setup import Setup

STATISTICS = (MEAN, STD, MAX, MIN)
PARTS = 24
NO_SAMPLES = "There are no samples to analyse. Record for longer, or widen the window."
_TYPICAL_ROWS = 62
_LEAST_LEADING = 0.2  # of the largest of its kind; a smaller one is mostly cross-talk and noise


@dataclass(frozen=True, kw_only=True, repr=False)
class ProfiledResult(RunResult):
    """The results of a run in which no waves are counted. `reference` is its main channel."""

    profile: Profile  # of the window and what surrounds it
    leading: tuple[Key, ...]  # the results that stand for the run, best first

    def __repr__(self) -> str:
        start_s, stop_s = self.window_s
        return f"<{self.kind} run: {start_s:.1f} to {stop_s:.1f} s, {len(self.measures)} measures>"


def plain_statistics(parts: Profile, setup: Setup) -> dict[Key, Measure]:
    """Return the `STATISTICS` of each calibrated channel, with their values in these parts."""
    whole, measures = parts.split(1), dict[Key, Measure]()
    for column, name in enumerate(setup.rig.names):
        own, each = whole.of(column), parts.of(column)
        if not (setup.scaled(name) and own.counts[0]):
            continue
        mean, deviation = float(own.means[0]), float(own.deviations[0])
        # To first order, a standard deviation changes by half as much as its variance.
        variances = each.deviations**2 + (each.means - mean) ** 2
        swings = (deviation + variances / deviation) / 2 if deviation else variances
        unknown = np.full(len(parts), np.nan)
        measures |= {
            MEAN.of(name): Measure(mean, each.means.copy()),
            STD.of(name): Measure(deviation, swings),
            MAX.of(name): Measure(float(own.highs[0]), unknown),
            MIN.of(name): Measure(float(own.lows[0]), unknown),
        }
    if not measures:
        raise NoResultError(
            "No calibrated channel has data here, so there are no statistics. Calibrate the "
            "channels or state their sensitivities in the rig, or choose another window."
        )
    return measures


def typical_rows(window: Profile) -> Floats:
    """Return a few rows that have each channel's mean, spread and extremes, for Type B."""
    whole = window.split(1)
    usual = whole.means + np.resize([1, -1], _TYPICAL_ROWS)[:, None] * whole.deviations
    usual -= (whole.highs + whole.lows - 2 * whole.means) / _TYPICAL_ROWS
    return np.vstack([whole.highs, whole.lows, usual])


def largest_of_each_kind(sizes: dict[str, float], setup: Setup) -> list[str]:
    """Return the channels that matter: loads and pressures first, and larger before smaller."""
    channels = {name: setup.rig.channel(name) for name in sizes}

    def largest_alike(name: str) -> float:
        own = channels[name]
        alike = (n for n, c in channels.items() if (c.kind, c.si_unit) == (own.kind, own.si_unit))
        return max(sizes[other] for other in alike)

    names = [name for name in sizes if sizes[name] >= _LEAST_LEADING * largest_alike(name) > 0]
    # Beside a load that matters, one that its strip chart would draw small does not.
    faint = [
        n for n in names if channels[n].traits.target and sizes[n] < channels[n].traits.least_span
    ]
    if any(channels[name].traits.target and name not in faint for name in names):
        names = [name for name in names if name not in faint]
    return sorted(
        names,
        key=lambda n: (channels[n].traits.report_place or np.inf, -sizes[n] / largest_alike(n)),
    )
