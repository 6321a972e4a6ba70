"""Putting a file's rows on even steps of one rate, with empty rows where samples are missing."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from config.errors import InputError
from daq.formats.importing.options import ImportOptions
from daq.formats.importing.part import Part, Places, Remarks
from daq.formats.importing.spool import BLOCK_VALUES, RowFile
from daq.formats.importing.steps import Flaw, Pace, find_gaps, find_jumps, find_pace, fit_steps
from processing.arrays import Floats

_TOO_FEW_TO_ANALYSE = 24  # rows; they cannot hold three waves
_CAUSES = {
    "back": "time steps back",
    "repeat": "the time of the row before is repeated",
    "uneven": "time does not keep to one rate",
}


@dataclass(frozen=True)
class Timeline:
    rate_hz: float
    gaps: Places = field(default_factory=lambda: np.empty(0, np.int64))  # the rows after gaps
    missing: Places = field(default_factory=lambda: np.empty(0, np.int64))  # samples in each
    bridged_s: float | None = None  # if rows are interpolated, the longest step to bridge

    def rows(self, values: RowFile, clock: RowFile) -> Iterator[tuple[Floats, float]]:
        """Yield the run's samples in blocks, each with the share of the file that is done."""
        if self.bridged_s is not None:
            yield from _resampled(values, clock, self.rate_hz, self.bridged_s)
            return
        done, most = 0, max(1, BLOCK_VALUES // values.width)
        for stop, missing in zip([*self.gaps, values.count], [*self.missing, 0], strict=True):
            for block in values.blocks(done, stop):
                done += len(block)
                yield block, done / values.count
            for left in range(missing, 0, -most):
                yield np.full((min(left, most), values.width), np.nan), done / values.count


def _resampled(
    values: RowFile, clock: RowFile, rate_hz: float, bridged_s: float
) -> Iterator[tuple[Floats, float]]:
    most = max(1, BLOCK_VALUES // values.width)
    origin, slot = clock.read(0, 1)[0, 0], 0
    for start in range(0, values.count - 1, most):
        times = clock.read(start, start + most + 1)[:, 0] - origin
        rows = values.read(start, start + most + 1)
        stop = int(times[-1] * rate_hz + 1e-6) + 1
        for first in range(slot, stop, most):
            wanted = np.arange(first, min(first + most, stop)) / rate_hz
            block = np.column_stack([np.interp(wanted, times, column) for column in rows.T])
            after = np.clip(np.searchsorted(times, wanted), 1, len(times) - 1)
            inside = np.minimum(wanted - times[after - 1], times[after] - wanted) > 1e-6 / rate_hz
            block[inside & (times[after] - times[after - 1] > bridged_s)] = np.nan
            yield block, start / values.count
        slot = stop


def plainest_rate(step_s: float, tolerance: float) -> float:
    """Return the simplest rate in Hz (or step) that is within a relative tolerance of the step."""
    for digits in range(12):
        rates = [float(f"{1 / step_s:.{digits}e}")]
        if digits >= 2:  # people choose round rates more often than round steps
            rates.append(1 / float(f"{step_s:.{digits - 2}e}"))
        rate_hz = min(rates, key=lambda rate: abs(rate * step_s - 1))
        if abs(rate_hz * step_s - 1) <= tolerance:
            return rate_hz
    return 1 / step_s


@dataclass(frozen=True)
class Timing:
    """The choice of a timeline for a part. `clock` holds each row's time in seconds and place."""

    part: Part
    clock: RowFile
    options: ImportOptions
    remarks: Remarks

    def timeline(self) -> Timeline:
        pace = find_pace(self.clock)
        if pace is None:
            return self._without_steps()
        gaps, flaw = find_gaps(self.clock, pace)
        if self.options.resample and not pace.coarse and not (flaw and flaw.kind == "back"):
            return self._resample(pace)
        if flaw:
            return self._with_flaw(flaw, pace)
        fit = fit_steps(self.clock, pace, gaps)
        if fit is None:
            return self._without_steps()
        if fit.stray > max(2 * fit.step, 0.05):
            return self._with_flaw(Flaw("uneven", fit.stray_row), pace)
        if fit.stray > 0.55 * fit.step:
            self.remarks.add(
                f"time is {fit.stray:.2g} s away from even steps, the most in the file; the rows "
                "were taken as evenly spaced (--resample follows their times instead)",
                self._place(fit.stray_row),
            )
        error = max(fit.stray, fit.step * pace.coarse)
        tolerance = float(np.clip(2 * error / (fit.step * self.clock.count), 1e-6, 1e-3))
        rate_hz = plainest_rate(fit.step, tolerance)
        stated = self.options.rate_hz or self.part.rate_hz
        if stated and abs(stated / rate_hz - 1) <= 2 * tolerance:
            rate_hz = stated
        elif self.options.rate_hz:
            self.remarks.add(
                f"its times show {rate_hz:.6g} Hz, but --rate {self.options.rate_hz:g} was used"
            )
            rate_hz = self.options.rate_hz
        return self._with_gaps(rate_hz, gaps, fit.missing)

    def _place(self, row: int) -> int:
        return int(self.clock.read(row, row + 1)[0, 1])

    def _where(self, row: int) -> str:
        return f"{self.part.source}, {self.part.place} {self._place(row)}"

    def _without_steps(self) -> Timeline:
        rate_hz = self.options.rate_hz or self.part.rate_hz
        if rate_hz is None:
            raise InputError(
                f"{self.part.source}: its time changes too seldom to show the sample rate. Give "
                "the rate with --rate HZ."
            )
        return Timeline(rate_hz)

    def _with_flaw(self, flaw: Flaw, pace: Pace) -> Timeline:
        rate_hz = self.options.rate_hz
        cause = _CAUSES[flaw.kind]
        if rate_hz is None and flaw.kind == "uneven" and self.clock.count < _TOO_FEW_TO_ANALYSE:
            rate_hz = self.part.rate_hz or plainest_rate(pace.tick, 0.01)
        if rate_hz is None:
            fixes = "Mend or split the file there"
            if flaw.kind != "back" and not pace.coarse:
                fixes = "Add --resample to interpolate the rows to even steps"
            raise InputError(
                f"{self._where(flaw.row)}: {cause}. {fixes}, or give --rate HZ if the rows were "
                "taken evenly and only their times are wrong."
            )
        self.remarks.add(
            f"{cause}; the rows were kept in order at {rate_hz:.6g} Hz, so times in the run are "
            "not those in the file",
            self._place(flaw.row),
        )
        gaps, sizes = find_jumps(self.clock, pace.long_step)
        missing = np.rint(np.clip(sizes * rate_hz - 1, 1, 1e15)).astype(np.int64)
        return self._with_gaps(rate_hz, gaps, missing)

    def _resample(self, pace: Pace) -> Timeline:
        rate_hz = self.options.rate_hz or plainest_rate(pace.step, 0.01)
        if rate_hz * pace.step > 100:
            raise InputError(
                f"{self.part.source} has about {1 / pace.step:.3g} rows a second, too few to "
                f"resample at {rate_hz:g} Hz. Give a lower --rate."
            )
        self.remarks.add(f"the values were interpolated linearly to even steps at {rate_hz:.6g} Hz")
        gaps, sizes = find_jumps(self.clock, pace.long_step)
        self._with_gaps(rate_hz, gaps, np.rint(np.clip(sizes * rate_hz, 1, 1e15)).astype(np.int64))
        return Timeline(rate_hz, bridged_s=pace.long_step)

    def _with_gaps(self, rate_hz: float, gaps: Places, missing: Places) -> Timeline:
        if len(gaps):
            if missing.sum(dtype=float) > 10 * max(self.clock.count, 100_000):
                raise InputError(
                    f"{self._where(gaps[missing.argmax()])}: time jumps by "
                    f"{missing.max() / rate_hz:.6g} s, far longer than the record. Split the file "
                    "there or, if only the clock jumped, import with --time none and --rate HZ."
                )
            self.remarks.add(
                f"a gap of {missing[0] / rate_hz:.6g} s comes before it; the run marks "
                f"{missing.sum():,} missing sample{'s' if missing.sum() > 1 else ''} in all",
                self._place(gaps[0]),
                count=len(gaps),
            )
        return Timeline(rate_hz, gaps, missing)
