"""The errors that reflected waves make in the wave at the probe, and in the wave at the model.

A reflection of coefficient R changes the height at any place by the factor |1 + R·e^(iφ)|. The
phase φ is not known, and is the same in every repeat.
"""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from statistics import fmean
from typing import NamedTuple

import numpy as np

from config.rig import Rig
from config.rig.tolerances import Tolerances
from processing.analysis.irregular.result import SeaResult
from processing.analysis.reflection.timing import return_time_s, round_trip_to_paddle_s
from processing.analysis.regular.analysis import RegularResult
from processing.arrays import Floats
from processing.physics.dispersion import group_velocity, wave_number
from processing.physics.scale_effects import BLOCKING, blockage
from processing.results.catalogue import INCIDENT_HEIGHT, PERIOD, REFLECTION
from processing.results.run import Key, RunResult
from processing.uncertainty.sources import ErrorSource, Linear, Uncertain, combine, varying

_LIKELY_BEACH, _LIKELY_MODEL = 0.1, 0.25
_LEAST = 0.015  # a row reads this much reflection from the mismatch of its probes alone
_MOST_OF_A_BEACH = 0.15  # more than this, before a model, is taken for the model's own
_MOST = 0.8
_SURE_GAP = 0.03  # between a probe's heights with the model and without

_MEASURE_THE_BEACH = (
    "Measure the beach with a row of probes, or enter its reflection among the tolerances."
)
_AVOID_THE_BEACH = "Only a window that ends before it is back, or a better beach, will help."
_USE_A_ROW = "Put a row of probes before the model, or enter what the paddle reflects."
_EMPTY_RUN = "Record the same wave without the model, or separate the waves with a row of probes."


class Reflection(NamedTuple):
    source: ErrorSource
    size: float | Floats  # the most by which it changes the height, as a share; in a sea, by bin

    def factor(self, exponent: float) -> Uncertain:
        """Return the error factor of a result that grows as this power of the wave's height.

        The truth is up to (1 − R)^−n times what was measured, and the interval reaches that far.
        """
        reach = np.arcsinh((1 - np.minimum(self.size, _MOST)) ** -exponent - 1)
        return combine(np.exp, varying(0.0, reach / math.sqrt(2), self.source).uncertain())

    def turn(self) -> Linear:
        """Return the error of the wave's phase, which reaches asin(R)."""
        return varying(0.0, np.arcsin(np.minimum(self.size, 1.0)) / math.sqrt(2), self.source)


def from_the_model(coefficient: float | None) -> Reflection:
    """Return the model's reflection at a probe; with no coefficient, as a missing source."""
    source = _source("reflection from the model", coefficient, _EMPTY_RUN)
    return Reflection(source, _LIKELY_MODEL if coefficient is None else coefficient)


def foreseen_reflections(rig: Rig) -> Iterator[Reflection]:
    """Yield the reflections that regular waves may meet in runs with the model alone."""
    if rig.analysis.reflection:  # a row measures them
        return
    yield from_the_model(rig.tolerances.model_reflection)
    if rig.tolerances.beach_reflection is None:
        source = _source("reflection from the beach", None, _MEASURE_THE_BEACH)
        yield Reflection(source, _LIKELY_BEACH)


class Reflections:
    """The reflections in a condition's runs. `others` are the campaign's runs of the bare beach.

    With `bins_hz`, they are those in each of these bins of a sea, and not in its whole height.
    """

    def __init__(
        self,
        runs: Sequence[RunResult],
        empty: Sequence[RunResult],
        others: Sequence[RunResult],
        tolerances: Tolerances,
        bins_hz: Floats | None = None,
    ) -> None:
        self._felt = _felt if bins_hz is None else partial(_felt_in_bins, bins_hz)
        self._runs, self._empty, self._tolerances = runs, empty, tolerances
        self._rig = runs[-1].setup.rig
        self._beach = _beach_coefficient([*runs, *empty], others, tolerances.beach_reflection)

    def at_probe(self, key: Key) -> Iterator[Reflection]:
        """Yield the reflections in the incident height, or a sea's period. A row leaves none."""
        runs = self._runs if key == PERIOD else self._empty or self._runs
        if not all(REFLECTION in run.measures for run in runs):
            yield from self.in_one_probe(runs, key)

    def in_one_probe(
        self, runs: Sequence[RunResult], key: Key = INCIDENT_HEIGHT
    ) -> Iterator[Reflection]:
        """Yield the reflections that the incident probe sees in these runs."""
        setup = runs[-1].setup
        if not setup.incident:
            return
        x_m = setup.rig.channel(setup.incident).x_m
        yield from self.from_beach(runs, x_m, "at the probe", key)
        if setup.with_model:
            source, size = from_the_model(self._tolerances.model_reflection)
            felt = self._felt(runs[-1], float(size), x_m, setup.rig.model.x_m, key)
            yield Reflection(source, felt)

    def at_model(self) -> Iterator[Reflection]:
        """Yield the reflections that the model feels, besides the wave that was measured."""
        yield from self.from_beach(self._runs, self._rig.model.x_m, "at the model")
        if self._empty and (share := fmean(map(_share_after_paddle, self._runs))):
            yield from self._from_paddle(share)

    def from_beach(
        self, runs: Sequence[RunResult], x_m: float | None, where: str, key: Key = INCIDENT_HEIGHT
    ) -> Iterator[Reflection]:
        """Yield the beach's reflection at `x_m`, unless the runs' windows end before it is back."""
        coefficient = _LIKELY_BEACH if self._beach is None else self._beach
        size = self._felt(runs[-1], coefficient, x_m, self._rig.tank.end_m, key)
        remedy = _MEASURE_THE_BEACH if self._beach is None else _AVOID_THE_BEACH
        source = _source(f"reflection from the beach {where}", self._beach, remedy)
        if np.any(size := size * fmean(_share_after_beach(run, x_m) for run in runs)):
            yield Reflection(source._replace(cause="reflection from the beach"), size)

    def _from_paddle(self, share: float) -> Iterator[Reflection]:
        """Yield the model's reflection as the paddle returns it, which empty runs do not have."""
        rig, title = self._rig, "re-reflection from the wavemaker"
        heights = [
            [run.measures[INCIDENT_HEIGHT].value for run in runs if INCIDENT_HEIGHT in run.measures]
            for runs in (self._runs, self._empty)
        ]
        gap = abs(fmean(heights[0]) / fmean(heights[1]) - 1) if all(heights) else 0.0
        if all(REFLECTION in run.measures for run in self._runs):
            # The row shows the incident wave with the model too, and so how far it differs.
            if gap > _chance_gap(*heights):
                yield Reflection(_source(title, gap), gap)
            return
        blocked = blockage(rig)
        if blocked is not None and blocked < BLOCKING:  # it sends little back to the paddle
            return
        seen = [run.returns.by_paddle for run in self._runs if isinstance(run, RegularResult)]
        if known := [change for change in seen if change is not None]:
            yield Reflection(_source(title, fmean(known)), fmean(known) * share)
        elif blocked or gap > _SURE_GAP:
            stated = self._tolerances.model_reflection
            size = _LIKELY_MODEL if stated is None else stated
            size *= self._tolerances.paddle_reflection * (blocked or 1.0) * share
            felt = _felt(self._runs[-1], size, 0.0, rig.model.x_m)
            yield Reflection(_source(title, stated, _USE_A_ROW), felt)


def _source(title: str, size: float | None, remedy: str = "") -> ErrorSource:
    return ErrorSource(
        "Tank", title, "", "missing" if size is None else "B", "arcsine", remedy=remedy
    )


def _beach_coefficient(
    runs: Sequence[RunResult], others: Sequence[RunResult], stated: float | None
) -> float | None:
    """Return what a row measured of this wave; else the most that any evidence gives; else None."""

    def by_rows(runs: Sequence[RunResult], with_model: bool) -> list[float]:
        found = (_by_row(run) for run in runs if run.setup.with_model == with_model)
        return [each if each >= _LEAST else 0.0 for each in found if each is not None]

    if own := by_rows(runs, with_model=False):
        return fmean(own)
    sizes = by_rows(others, with_model=False) + ([] if stated is None else [stated])
    if (before_model := by_rows(runs, with_model=True)) and not sizes:
        sizes += [size for size in [fmean(before_model)] if size <= _MOST_OF_A_BEACH]
    regular = [run for run in runs if isinstance(run, RegularResult)]
    for with_model in (False, True):  # the model's own reflection can pass for the beach's
        changes = [r.returns.by_change for r in regular if r.setup.with_model == with_model]
        if known := [change for change in changes if change is not None]:
            return max(*sizes, fmean(known), 0.0)
    return max(sizes, default=None)


def _by_row(run: RunResult) -> float | None:
    if isinstance(run, RegularResult):
        return run.returns.by_row
    return run.measures[REFLECTION].value if REFLECTION in run.measures else None


def _felt(
    run: RunResult,
    coefficient: float,
    x_m: float | None,
    mirror_m: float | None,
    key: Key = INCIDENT_HEIGHT,
) -> float:
    """Return the most by which a reflection from `mirror_m` changes a height or a period at `x_m`.

    In a sea the phases of the frequencies cancel, except close to the mirror, and the reflected
    energy is left.
    """
    tank = run.setup.rig.tank
    if not isinstance(run, SeaResult):
        return 0.0 if key == PERIOD else coefficient
    in_step = 0.0
    if run.incident is not None and tank.depth_m and x_m is not None and mirror_m is not None:
        hz = np.linspace(*run.band_hz, 2049)[1:]
        if run.repeats:  # its few lines can all be in step with those of an earlier repeat
            step_hz = run.repeats / (run.window_s[1] - run.window_s[0])
            hz = step_hz * np.arange(run.band_hz[0] // step_hz + 1, run.band_hz[1] / step_hz + 1)
        shares = np.interp(hz, run.incident.hz, run.incident.density)
        shares /= shares.sum()
        if key == PERIOD:  # Te is m₋₁/m₀, and the energy changes twice as much as the height
            shares = 2 * (shares / hz / (shares @ (1 / hz)) - shares)
        k = wave_number(2 * np.pi * hz, tank.depth_m, tank.gravity_m_s2)
        in_step = float(abs(shares @ np.exp(2j * k * (mirror_m - x_m))))
    return coefficient * min(1.0, in_step + (0.0 if key == PERIOD else coefficient / 2))


def _felt_in_bins(
    hz: Floats,
    run: RunResult,
    coefficient: float,
    x_m: float | None,
    mirror_m: float | None,
    _: Key,
) -> Floats:
    """Return the same in each bin. A reflection that comes late turns round within one bin."""
    assert isinstance(run, SeaResult)
    tank, in_step = run.setup.rig.tank, np.ones(len(hz))
    if tank.depth_m and x_m is not None and mirror_m is not None:
        speeds = group_velocity(2 * np.pi * hz, tank.depth_m, tank.gravity_m_s2)
        turns = 2 * abs(mirror_m - x_m) / speeds * run.spectra.widths_hz[0]
        in_step = 1 / np.maximum(1.0, np.pi * turns)
    return coefficient * np.minimum(1.0, in_step + coefficient)


def _share_after_beach(run: RunResult, x_m: float | None) -> float:
    """Return the share of the window in which the beach's reflection may be back at `x_m`."""
    if not isinstance(run, RegularResult):
        return 1.0
    from_m, period_s = run.returns.arrival_m, run.measures[PERIOD].value
    return _share_after(
        run, return_time_s(run.setup.rig, period_s, from_m, from_m if x_m is None else x_m)
    )


def _share_after_paddle(run: RunResult) -> float:
    """Return the share of the window in which the paddle may have returned the model's waves."""
    if not isinstance(run, RegularResult):
        return 1.0
    return _share_after(run, round_trip_to_paddle_s(run.setup.rig, run.measures[PERIOD].value))


def _share_after(run: RegularResult, travel_s: float | None) -> float:
    """Return the share of the window that is `travel_s` after the waves' arrival; 1 if unknown."""
    if run.returns.arrival_s is None or travel_s is None:
        return 1.0
    (start_s, end_s), due_s = run.window_s, run.returns.arrival_s + travel_s
    return float(np.clip((end_s - due_s) / (end_s - start_s), 0, 1))


def _chance_gap(one: Sequence[float], other: Sequence[float]) -> float:
    """Return the relative gap between the means of two sets of runs that their scatter explains."""
    variance = sum(np.var(runs, ddof=1) / len(runs) for runs in (one, other) if len(runs) > 1)
    return max(_LEAST / 2, 2.5 * math.sqrt(variance) / fmean(other))
