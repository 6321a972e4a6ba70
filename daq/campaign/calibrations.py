"""A campaign's calibrations, checks and zeros: a history that is only added to."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from itertools import count
from pathlib import Path
from typing import TypeVar

from config.errors import InputError
from config.rig import Rig
from daq.runs.header import RunHeader
from daq.storage import JsonFormat, safe_name
from processing.calibration.hookups import (
    hookups_in,
    successor,
    suited,
    suited_zero,
    voiding_change,
)
from processing.calibration.record import Calibration, Check, Hookup, Zero
from processing.calibration.shunt import ShuntCheck

_CALIBRATION = JsonFormat("tankdaq-calibration", 1, Calibration)
_CHECK = JsonFormat("tankdaq-check", 1, Check)
_SHUNT = JsonFormat("tankdaq-shunt-check", 1, ShuntCheck)
_ZERO = JsonFormat("tankdaq-zero", 1, Zero)
_STAMP = "%Y%m%dT%H%M%S.%fZ"
_CLOCK_SLACK = timedelta(minutes=1)

_Kept = TypeVar("_Kept")
read_calibration = _CALIBRATION.read


class CalibrationStore:
    """The history, under the names that the campaign's `rig` gives its channels now.

    A file that cannot be read is passed over, and named in `warnings`. Older files do not say what
    their channels were; that is found in the `headers` of the runs, newest first.

    While the rig records from a real card, the simulator's calibrations and zeros are left out.
    """

    def __init__(
        self,
        folder: Path,
        rig: Callable[[], Rig | None] = lambda: None,
        headers: Callable[[], Iterable[RunHeader]] = tuple,
    ) -> None:
        self.folder = folder
        self._rig = rig
        self._headers = headers

    def add(self, calibration: Calibration) -> Path:
        path = _unused(self.folder, calibration.made, "+".join(calibration.channels))
        hookups = calibration.hookups or self._hookups(calibration.channels)
        whole = len(hookups) == len(calibration.channels)
        _CALIBRATION.write(path, replace(calibration, hookups=hookups if whole else ()))
        return path

    def history(self) -> list[Calibration]:
        """Return every calibration, oldest first, except those of what a channel no longer is."""
        rig, stored = self._rig(), self._stored()
        if rig is None:
            return stored
        stored = [c for c in stored if not (c.simulated and _is_real(rig))]
        return [suited(rig, c) or c for c in stored if not _voided(rig, c)]

    def current(self) -> tuple[Calibration, ...]:
        """Return the latest calibration of each channel, oldest first."""
        return _latest(self.history())

    def add_check(self, check: Check) -> None:
        """Keep a check, under the name that its channel had when it was calibrated."""
        names = {(made, now): then for (made, then), now in self._names_now().items()}
        check = replace(check, channel=names.get((check.calibrated, check.channel), check.channel))
        _CHECK.write(_unused(self.folder / "checks", check.made, check.channel), check)

    def checks(self) -> list[Check]:
        """Return every check, oldest first."""
        names = self._names_now()
        return [
            replace(check, channel=names.get((check.calibrated, check.channel), check.channel))
            for check in _readable(_CHECK, self.folder / "checks")
        ]

    def add_shunt_check(self, check: ShuntCheck) -> None:
        _SHUNT.write(_unused(self.folder / "shunts", check.made, check.channel), check)

    def shunt_checks(self) -> list[ShuntCheck]:
        """Return every shunt check, oldest first."""
        return _readable(_SHUNT, self.folder / "shunts")

    def with_drift(
        self, calibrations: Sequence[Calibration], started: datetime
    ) -> tuple[Calibration, ...]:
        """Return a run's calibrations, each with the drift from its first check after the run."""
        checks = _readable(_CHECK, self.folder / "checks")
        drifts = {(c.channel, c.calibrated): c.drift for c in checks[::-1] if c.made >= started}
        return tuple(
            replace(
                c,
                curves=tuple(
                    replace(curve, drift=drifts.get((name, c.made)))
                    for name, curve in zip(_names_then(c), c.curves, strict=True)
                ),
            )
            for c in calibrations
        )

    def add_zero(self, zero: Zero) -> None:
        """Keep a zero. Its file's name sorts last, whatever the clock said now or before."""
        folder, when = self.folder / "zeros", zero.taken
        for path in _files(folder):
            with suppress(ValueError, OverflowError):
                stamp = datetime.strptime(path.name.partition("Z")[0] + "Z+0000", f"{_STAMP}%z")
                when = max(when, stamp + timedelta(microseconds=1))
        rig = self._rig()
        simulated = not _is_real(rig) if rig else None
        zero = replace(zero, hookups=self._hookups(zero.readings), simulated=simulated)
        _ZERO.write(_unused(folder, when, "zero"), zero)

    def zero(self) -> Zero | None:
        """Return the last zero that was taken. One from the future counts only if no other does."""
        zero, rig = self._last_zero()[0], self._rig()
        if zero is None or rig is None:
            return zero
        taken = zero.taken

        def in_run(header: RunHeader) -> tuple[Hookup, ...]:
            held = header.zero if header.zero and header.zero.taken == taken else None
            return hookups_in(header.rig, held.readings) if held else ()

        return suited_zero(
            rig, replace(zero, hookups=zero.hookups or self._from_runs(taken, in_run))
        )

    def first_names(self) -> dict[str, str]:
        """Return the name that each renamed channel had at first."""
        zero = self.zero()
        pairs = [(then, then.name) for then in (zero.hookups if zero else ())]
        pairs += [pair for c in self.current() for pair in zip(c.hookups, c.channels, strict=False)]
        firsts = {now: then.first_name or then.name for then, now in pairs}
        return {now: first for now, first in firsts.items() if first != now}

    def warnings(self) -> list[str]:
        """Return what was passed over on the way to the calibrations and the zero in use."""
        found, rig = self.damaged(), self._rig()
        in_use = {name for calibration in self.current() for name in calibration.channels}
        for calibration in _latest(self._stored()) if rig else ():
            if rig and (voided := _voided(rig, calibration)) and voided[0] not in in_use:
                found.append("The calibration of {} is void: the channel {}.".format(*voided))
        if rig and _is_real(rig):
            pretended = {name for c in self._stored() if c.simulated for name in c.channels}
            if (pretended - in_use) & {c.name for c in rig.inputs if c.nominal is None}:
                found.append("The simulator's calibrations are not used with a real card.")
        if ahead := self._last_zero()[1]:
            found.append(
                f"A zero is dated {ahead.astimezone():%Y-%m-%d %H:%M}, which is still to come. "
                "Check the computer's clock, and take a new zero."
            )
        return found

    def damaged(self) -> list[str]:
        """Return the error of each file that cannot be read."""
        errors: list[str] = []
        _readable(_CALIBRATION, self.folder, errors)
        _readable(_CHECK, self.folder / "checks", errors)
        _readable(_SHUNT, self.folder / "shunts", errors)
        _readable(_ZERO, self.folder / "zeros", errors)
        return errors

    def _last_zero(self) -> tuple[Zero | None, datetime | None]:
        """Return the zero to use, and the date of the last zero if that is still to come."""
        last, now = None, datetime.now(UTC) + _CLOCK_SLACK
        rig = self._rig()
        for path in reversed(_files(self.folder / "zeros")):
            with suppress(InputError):
                zero = _ZERO.read(path)
                if rig and _is_real(rig) and self._is_simulated(zero):
                    continue
                if zero.taken <= now:
                    return zero, last.taken if last else None
                last = last or zero
        return last, last.taken if last else None

    def _is_simulated(self, zero: Zero) -> bool:
        """Judge an older zero by a run that used it, or else by the calibration before it."""
        if zero.simulated is not None:
            return zero.simulated
        for header in self._headers():
            if header.zero and header.zero.taken == zero.taken:
                return not _is_real(header.rig)
            if header.started < zero.taken:
                break
        before = [c for c in self._stored() if c.made <= zero.taken]
        return bool(before) and before[-1].simulated

    def _stored(self) -> list[Calibration]:
        stored = sorted(_readable(_CALIBRATION, self.folder), key=lambda each: each.made)
        bare = [calibration for calibration in _latest(stored) if not calibration.hookups]
        return [self._with_hookups(c) if any(c is each for each in bare) else c for c in stored]

    def _with_hookups(self, bare: Calibration) -> Calibration:
        def in_run(header: RunHeader) -> tuple[Hookup, ...]:
            held = (
                c for c in header.calibrations if (c.made, c.curves) == (bare.made, bare.curves)
            )
            return next((c.hookups or hookups_in(header.rig, c.channels) for c in held), ())

        return replace(bare, hookups=self._from_runs(bare.made, in_run))

    def _from_runs(
        self, since: datetime, in_run: Callable[[RunHeader], tuple[Hookup, ...]]
    ) -> tuple[Hookup, ...]:
        for header in self._headers():
            if (found := in_run(header)) or header.started < since:
                return found
        return ()

    def _hookups(self, names: Iterable[str]) -> tuple[Hookup, ...]:
        rig, first = self._rig(), self.first_names()
        found = hookups_in(rig, names) if rig else ()
        return tuple(replace(each, first_name=first.get(each.name, "")) for each in found)

    def _names_now(self) -> dict[tuple[datetime, str], str]:
        """Return each channel's name, by when it was calibrated and its name at that time."""
        return {
            (calibration.made, then): now
            for calibration in self.history()
            for then, now in zip(_names_then(calibration), calibration.channels, strict=True)
        }


def _is_real(rig: Rig) -> bool:
    return rig.acquisition.backend != "simulated"


def _names_then(calibration: Calibration) -> Sequence[str]:
    return [hookup.name for hookup in calibration.hookups] or calibration.channels


def _latest(history: Sequence[Calibration]) -> tuple[Calibration, ...]:
    latest = {name: c for c in history for name in c.channels}
    return tuple(c for c in history if any(latest[name] is c for name in c.channels))


def _voided(rig: Rig, calibration: Calibration) -> tuple[str, str] | None:
    """Return the channel whose change voids the calibration, and that change."""
    pairs = [(then, now) for then in calibration.hookups if (now := successor(rig, then))]
    return next(((n.name, change) for t, n in pairs if (change := voiding_change(t, n))), None)


def _files(folder: Path) -> list[Path]:
    return sorted(folder.glob("[!.]*.json"))


def _readable(
    kind: JsonFormat[_Kept], folder: Path, errors: list[str] | None = None
) -> list[_Kept]:
    found = []
    for path in _files(folder):
        try:
            found.append(kind.read(path))
        except InputError as error:
            if errors is not None:
                errors.append(str(error))
    return found


def _unused(folder: Path, when: datetime, label: str) -> Path:
    stamp = when.astimezone(UTC).strftime(_STAMP)
    paths = (folder / f"{stamp}{'_' * n}-{safe_name(label)}.json" for n in count())
    return next(path for path in paths if not path.exists())
