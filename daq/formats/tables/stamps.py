"""Dates and clock times in cells."""

import math
import re
from contextlib import suppress
from datetime import date, datetime, time, timedelta, timezone
from typing import Literal

import numpy as np

from processing.arrays import Floats

DateOrder = Literal["dmy", "mdy"]

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_MONTH = rf"(?:{'|'.join(_MONTHS)})[a-z]*\.?"
_DATE = (
    r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?(?:[-/]\d\d?[-/]|\.\d\d?\.)(?:\d{4}|\d\d)"
    rf"|\d\d?[- ]{_MONTH}[- ](?:\d{{4}}|\d\d)|{_MONTH} \d\d?,? \d{{4}}"
)
_CLOCK = (
    r"(?P<a>\d{1,3}):(?P<b>[0-5]?\d)(?::(?P<c>[0-6]?\d))?(?:[.,:](?P<fraction>\d+))?"
    r"\s*(?P<half>[ap]m)?\s*(?P<zone>z|utc|[+-][01]\d(?::?\d\d)?)?"
)
_STAMP = re.compile(rf"(?:(?P<date>{_DATE})[\sT_,]+)?{_CLOCK}", re.IGNORECASE)
_DAY = re.compile(_DATE, re.IGNORECASE)
_DAY_S = 86400


def is_date(cell: str) -> bool:
    """Return whether the cell is a date alone."""
    return _DAY.fullmatch(cell) is not None


def is_stamp(cell: str) -> bool:
    """Return whether the cell is a clock time, with or without a date."""
    return _STAMP.fullmatch(cell) is not None


def _dates(text: str) -> dict[DateOrder, date]:
    """Return what a date means in each order that can read it."""
    numbers = [int(part) for part in re.findall(r"\d+", text)]
    readings: dict[DateOrder, list[int]]
    if month := re.search(_MONTH, text, re.IGNORECASE):
        ymd = [numbers[1], _MONTHS.index(month[0][:3].lower()) + 1, numbers[0]]
        readings = {"dmy": ymd, "mdy": ymd}
    elif numbers[0] > 99:
        readings = {"dmy": numbers, "mdy": numbers}
    else:
        readings = {"dmy": numbers[::-1], "mdy": [numbers[2], *numbers[:2]]}
    dates = {}
    for order, (year, *rest) in readings.items():
        with suppress(ValueError):
            dates[order] = date(year if year > 99 else 1970 + (year - 70) % 100, *rest)
    return dates


class Stamps:
    """A parser of one column's time stamps, in order, to seconds since the first day's midnight."""

    def __init__(self, order: DateOrder | None = None) -> None:
        self._orders: list[DateOrder] = [order] if order else ["dmy", "mdy"]
        self._first_dates: dict[DateOrder, date] = {}
        self._first: tuple[str, float] | None = None
        self._zone_s: int | None = None
        self._minute = ("", math.nan)  # the last stamp up to its seconds, and that minute's start
        self._period_s = 0  # after which a clock with no date starts again
        self._last_s = math.nan

    def __call__(self, cell: str) -> float:
        """Return the stamp in seconds, or NaN if the cell is no stamp."""
        minute, _, seconds = cell.rpartition(":")
        if minute == self._minute[0]:
            try:
                return self._minute[1] + float(seconds)
            except ValueError:
                pass
        match = _STAMP.fullmatch(cell.strip())
        if match is None:
            return math.nan
        a, b, fraction = int(match["a"]), int(match["b"]), float(f"0.{match['fraction'] or 0}")
        if match["half"]:
            a = a % 12 + 12 * (match["half"].lower() == "pm")
        if match["c"] is None and match["fraction"]:  # minutes and seconds, as Excel shows them
            start, rest, period = 60.0 * a, b + fraction, 3600
        else:
            start, rest, period = 3600.0 * a + 60 * b, int(match["c"] or 0) + fraction, _DAY_S
        start -= self._zone_change(match["zone"])
        if match["date"]:
            start += _DAY_S * self._days(match["date"])
        else:
            self._period_s = period
        if match["c"] and not match["half"] and not match["zone"]:
            self._minute = (minute, start)
        if self._first is None and math.isfinite(start):
            self._first = (match["date"] or "", start + rest)
        return start + rest

    def unwrap(self, seconds: Floats) -> Floats:
        """Unwrap, in place, the next readings of a clock with no date as it passes midnight."""
        known = np.isfinite(seconds)
        if self._period_s and known.any():
            before = seconds[known][0] if math.isnan(self._last_s) else self._last_s
            # Only a fall of nearly a whole period is the clock going round.
            period = self._period_s
            offset = period * math.floor(before / period) if before >= period else 0
            offset = 0 if seconds[known][0] >= period else offset
            falls = np.diff(seconds[known] + offset, prepend=before) < -0.9 * period
            seconds[known] += offset + period * np.cumsum(falls)
            self._last_s = float(seconds[known][-1])
        return seconds

    @property
    def started(self) -> datetime | None:
        """The first stamp, if it has a date. A stamp with no time zone is in local time."""
        if self._first is None or not self._first_dates:
            return None
        midnight = datetime.combine(self._first_dates[self._orders[0]], time())
        moment = midnight + timedelta(seconds=self._first[1])
        if self._zone_s is not None:
            return moment.replace(tzinfo=timezone(timedelta(seconds=self._zone_s)))
        try:
            return moment.astimezone()
        except (OSError, OverflowError, ValueError):  # a date that the system cannot place
            return None

    @property
    def doubtful_date(self) -> str | None:
        """The first date, if nothing has shown whether its day or its month comes first."""
        if self._first is None or not self._first_dates or "." in self._first[0]:
            return None
        return self._first[0] if len({self._first_dates[o] for o in self._orders}) > 1 else None

    def _zone_change(self, zone: str | None) -> int:
        if zone is None:
            return 0
        digits = re.sub(r"\D", "", zone).ljust(4, "0")
        seconds = (3600 * int(digits[:2]) + 60 * int(digits[2:])) * (-1 if zone[0] == "-" else 1)
        if self._zone_s is None:
            self._zone_s = seconds
        return seconds - self._zone_s

    def _days(self, text: str) -> float:
        dates = _dates(text)
        orders = [order for order in self._orders if order in dates]
        if not orders:
            return math.nan
        self._first_dates = self._first_dates or dates
        days = {order: (dates[order] - self._first_dates[order]).days for order in orders}
        # A record that runs past midnight shows which field is the day: the one that moved.
        nearest = min(days.values(), key=abs)
        self._orders = [order for order in orders if days[order] == nearest]
        return nearest
