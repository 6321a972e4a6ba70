"""Telling the columns that count time or rows from those that hold data."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

import numpy as np

from config.errors import InputError
from config.rig import Rig
from config.units import seconds_in
from daq.formats.importing.options import NO_TIME, ImportOptions
from daq.formats.importing.part import Part, Remarks
from daq.formats.tables.headings import find_column, split_unit
from processing.arrays import Floats

_TIME = r"time|zeit|temps|tiempo|tempo|tijd|tid|czas|aika|время|时间|時間"
_SURELY_TIME = re.compile(
    rf"(?:(?:elapsed|rel\.?|relative|abs\.?|absolute|date|unix)\W?)?(?:{_TIME})\W?(?:stamp|\d+)?\*?"
    r"|x value|elapsed|epoch"
)
_PERHAPS_TIME = re.compile(rf"t\d*|ts|.*(?:{_TIME}|stamp|date|clock).*")
_INDEX = re.compile(
    r"|#|i|n|no\.?|nr\.?|id|idx|unnamed: 0"
    r"|(?:index|row|sample|scan|frame|record|point|count(?:er)?)s?"
    r"(?: ?(?:#|no\.?|nr\.?|number|index))?"
)
LARGEST_TIME = 1e20  # in any unit; loggers write larger numbers to mean "none"
_EXCEL_DAYS = (25_000, 75_000)  # 1968 to 2105
_MATLAB_DAYS = 693_960  # what its datenum gives for the day from which spreadsheets count
_UNIX_SECONDS = (3e8, 4e9)


@dataclass(frozen=True)
class Clock:
    """A column that gives each row's time, with the size of its unit in seconds."""

    column: int
    unit_s: float
    description: str
    epoch: datetime | None = None  # when it read `epoch_s`; with no zone, in local time
    epoch_s: float = 0.0

    def started(self, first_s: float) -> datetime | None:
        if self.epoch is None:
            return None
        try:
            return (self.epoch + timedelta(seconds=first_s - self.epoch_s)).astimezone()
        except (OSError, OverflowError, ValueError):  # Windows has no local time before 1970
            return None


def _plain_name(heading: str) -> str:
    return split_unit(heading)[0].lower().replace("_", " ").strip()


def _name(part: Part, index: int) -> str:
    return _plain_name(part.columns[index].heading)


def _known(part: Part, index: int) -> Floats:
    values = part.head[:, index]
    return values[np.abs(values) < LARGEST_TIME]


def usual_step(times: Floats) -> float:
    """Return the mean time step, leaving gaps out; 0 if time never advances."""
    steps = np.diff(times)
    if not (steps > 0).any():
        return 0.0
    return float(steps[(steps >= 0) & (steps < 1.5 * np.median(steps[steps > 0]))].mean())


def _stated_unit(part: Part, index: int) -> float | None:
    return seconds_in(part.columns[index].unit) or seconds_in(part.headings[index])


def _is_index(part: Part, index: int) -> bool:
    """Return whether a column counts the rows: by its name, or because no sensor is so regular."""
    values = _known(part, index)
    if len(values) < 2 or (values % 1).any():
        return False
    counting = float(np.mean(np.diff(values) == 1))
    if _INDEX.fullmatch(_name(part, index)) and (index == 0 or any(part.headings)):
        return counting >= 0.6
    column = part.columns[index]
    enough = len(values) >= (100 if column.heading else 20) and len(part.columns) > 2
    return index > 0 and not column.unit and enough and counting >= 0.9


def may_name_time(heading: str, unit: str) -> bool:
    """Return whether a column of this heading and unit is time, provided that it rises."""
    return bool(seconds_in(unit) or (not unit and _PERHAPS_TIME.fullmatch(_plain_name(heading))))


def _is_time(part: Part, index: int) -> bool:
    if part.columns[index].content != "number":
        return part.columns[index].content == "stamp"
    name, values = _name(part, index), _known(part, index)
    if _SURELY_TIME.fullmatch(name):
        return True
    if len(values) < 2 or values.max() == values.min() or np.mean(np.diff(values) < 0) > 0.1:
        return False
    column = part.columns[index]
    return bool(_stated_unit(part, index)) or may_name_time(column.heading, column.unit)


def _looks_like_time(part: Part, index: int) -> bool:
    """Return whether a column climbs as evenly as only time does, whatever its heading."""
    if len(part.columns) < index + 2 or part.columns[index].unit:
        return False
    steps = np.diff(_known(part, index))
    if len(steps) < 2 or np.median(steps) <= 0:
        return False
    return bool(np.mean(np.abs(steps / np.median(steps) - 1) < 0.3) >= 0.9)


def _fitting_unit(step: float, rate_hz: float) -> float | None:
    return next((u for u in (1.0, 1e-3, 1e-6, 1e-9) if abs(step * u * rate_hz - 1) < 0.2), None)


def _time_columns(part: Part, options: ImportOptions) -> list[int]:
    found = [i for i in range(len(part.columns)) if _is_time(part, i)]
    if part.time_column is not None:
        found = [part.time_column]
    if options.time is not None and options.time.lower() != NO_TIME:
        chosen = find_column(part.headings, options.time, part.source)
        return [chosen, *(index for index in found if index != chosen)]
    first = int(_is_index(part, 0))
    if found or options.time or not _looks_like_time(part, first):
        return found
    rate_hz = options.rate_hz or part.rate_hz
    fits = rate_hz is None or _fitting_unit(usual_step(_known(part, first)), rate_hz)
    return [first] if fits else []


def data_columns(part: Part, options: ImportOptions) -> list[int]:
    """Return the columns that are not time, row numbers or text."""
    times = _time_columns(part, options)
    return [
        index
        for index, column in enumerate(part.columns)
        if column.content == "number" or (column.content == "empty" and column.heading)
        if index not in times and not (len(part.columns) > 1 and _is_index(part, index))
    ]


def find_clock(
    part: Part, options: ImportOptions, picks: list[int], rate_hz: float | None, remarks: Remarks
) -> Clock | None:
    """Find the column that gives each row's time, if any. `picks` are the channels' columns."""
    if options.time is not None and options.time.lower() == NO_TIME:
        return None
    times = _time_columns(part, options)
    if options.time is None and part.time_column is not None:
        known = np.isfinite(part.head[:, part.time_column]).any()
        return Clock(part.time_column, 1.0, part.label(part.time_column)) if known else None
    if options.time is None:
        times = [index for index in times if index not in picks or _is_time(part, index)]
        # A column that says its unit beats a stamp, which is often coarser.
        times.sort(key=lambda i: (not _stated_unit(part, i), part.columns[i].content != "stamp"))
    if not times:
        # Row numbers show where rows were lost.
        counter = next((i for i in range(len(part.columns)) if _is_index(part, i)), None)
        if counter is None or counter in picks or rate_hz is None:
            return None
        return Clock(counter, 1 / rate_hz, f"the row numbers in {part.label(counter)}")
    index = times[0]
    if part.columns[index].content == "stamp":
        return Clock(index, 1.0, f"the stamps in {part.label(index)}")
    _refuse_rival_clocks(part, times, options, remarks)
    if options.time is None and not _is_time(part, index):
        remarks.add(
            f"{part.label(index)} rises evenly and was taken as time. If it is a channel, import "
            "with --time none and --rate"
        )
    return _numeric_clock(part, index, options, rate_hz, remarks)


def given_rate(part: Part, rig: Rig | None, options: ImportOptions, remarks: Remarks) -> float:
    """Return the sample rate in Hz for rows without times: from the options, file or rig."""
    if options.rate_hz and part.rate_hz and abs(options.rate_hz / part.rate_hz - 1) > 1e-3:
        remarks.add(f"it states {part.rate_hz:.6g} Hz, but --rate {options.rate_hz:g} was used")
    if rate_hz := options.rate_hz or part.rate_hz:
        return rate_hz
    if rig is None or "rate_hz" not in rig.acquisition.model_fields_set:
        raise InputError(
            f"{part.source} has no time column that can be read. Give its sample rate with "
            "--rate HZ, or name its time column with --time."
        )
    if not all(channel.column for channel in rig.inputs):  # a rig made for recording
        remarks.add(f"it has no time column, so the rig's {rig.acquisition.rate_hz:g} Hz was used")
    return rig.acquisition.rate_hz


def _refuse_rival_clocks(
    part: Part, times: list[int], options: ImportOptions, remarks: Remarks
) -> None:
    main = times[0]
    for other in times[1:]:
        steps = [usual_step(_known(part, index)) for index in (main, other)]
        alike = part.columns[other].content == "number" and _SURELY_TIME.fullmatch(
            _name(part, other)
        )
        if alike and _stated_unit(part, other) == _stated_unit(part, main):
            if abs(steps[0] - steps[1]) <= 0.01 * steps[0]:
                continue
            cause = f"columns {main + 1} and {other + 1} both hold time, at different rates"
            if options.time is None:
                raise InputError(
                    f"{part.source}: {cause}. Import one rate at a time: name its time column "
                    "with --time, and its channels in a rig."
                )
            remarks.add(f"{cause}; every channel was put on the time of column {main + 1}")


def _numeric_clock(
    part: Part, index: int, options: ImportOptions, rate_hz: float | None, remarks: Remarks
) -> Clock:
    values, label = _known(part, index), part.label(index)
    step = usual_step(values)
    first = float(values[0]) if len(values) else 0.0
    unit_s = seconds_in(options.time_unit or "") or _stated_unit(part, index)
    for unit in (1.0, 1e-3, 1e-6, 1e-9):
        if unit_s in (None, unit) and _UNIX_SECONDS[0] < first * unit < _UNIX_SECONDS[1]:
            return Clock(index, unit, f"the Unix time in {label}", datetime.fromtimestamp(0, UTC))
    dated = unit_s == 86400 or (unit_s is None and (step < 2e-5 or "date" in _name(part, index)))
    if dated and _EXCEL_DAYS[0] < first < _EXCEL_DAYS[1]:
        epoch = datetime.fromisoformat("1899-12-30")
        return Clock(index, 86400.0, f"the spreadsheet dates in {label}", epoch)
    if dated and _EXCEL_DAYS[0] < first - _MATLAB_DAYS < _EXCEL_DAYS[1]:
        epoch = datetime.fromisoformat("1899-12-30")
        return Clock(index, 86400.0, f"the MATLAB dates in {label}", epoch, _MATLAB_DAYS * 86400.0)
    if unit_s is None and rate_hz is not None and step:
        unit_s = _fitting_unit(step, rate_hz) or (1 / (step * rate_hz) if step >= 1 else None)
    if unit_s is not None:
        return Clock(index, unit_s, label)
    if step >= 1:
        raise InputError(
            f"{part.source}: {label} moves in steps of {step:.6g} and states no unit, so the rate "
            f"may be {1 / step:.6g} Hz or {1e3 / step:.6g} Hz. Add --time-unit s or --time-unit "
            "ms, or give the rate with --rate."
        )
    if step > 0.101:  # any smaller step, in milliseconds, is a rate that no tank logs at
        remarks.add(f"{label} states no unit and was taken as seconds; --time-unit changes that")
    return Clock(index, 1.0, f"{label}, taken as seconds")
