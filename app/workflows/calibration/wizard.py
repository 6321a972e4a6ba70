"""The calibration wizard's state machine. Every change is saved, so it can be resumed."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np

from app.workflows.calibration.filing import file_calibration, set_water
from app.workflows.calibration.outcome import CalibrationOutcome, assess_sensor
from app.workflows.calibration.schedule import (
    Step,
    applied_values,
    check_limits,
    check_steps,
    next_load,
)
from app.workflows.calibration.session import (
    CalibrationStop,
    Job,
    Reading,
    Session,
    forget_session,
    remember_job,
    save_session,
)
from app.workflows.calibration.watch import Expectation, StepPhase, StepStatus, StepWatch, expect
from app.workflows.live.monitor import Monitor
from app.workflows.live.states import State
from app.workflows.live.station import Station
from config.errors import InputError
from processing.arrays import Floats
from processing.calibration.suspects import Cause


def begin(station: Station, job: Job) -> "Wizard":
    """Check the job, note the water in the rig, remember the schedule, and start."""
    campaign, family = station.campaign, job.family
    if station.source is None:
        raise InputError("The card is not sampling. Press Connect, and then start.")
    if not job.channels:
        raise InputError("No channel is chosen. Tick at least one.")
    if coupled := [c.name for c in station.rig.inputs if c.name in job.channels and c.corners_hz]:
        raise InputError(
            f"No steady value passes {', '.join(coupled)}, so steps cannot calibrate it. Enter its "
            "certificate under Maker's figures."
        )
    # A thermometer that is being calibrated may be in its bath already.
    if station.rig.tank.water_temperature_channel not in job.channels:
        job = replace(job, temperature_c=station.water_c or job.temperature_c)
    water = {"temperature": job.temperature_c, "depth": job.depth_m}
    if family.probes and (unknown := [name for name, value in water.items() if value is None]):
        raise InputError(
            f"Enter the water's {' and '.join(unknown)}: a probe's gain depends on it."
        )
    check_steps(campaign.rig(), family, job.channels, job.unit, job.steps, job.order)
    if job.check:
        calibrated = {c.channels for c in campaign.calibrations.current()}
        if lacking := [names[0] for names in job.sensors if names not in calibrated]:
            raise InputError(f"There is no calibration of {', '.join(lacking)} to check.")
        if family.balance:
            raise InputError("Two points cannot check a balance. Calibrate it again, and compare.")
        amounts = [step.amount for step in job.steps]
        job = replace(job, steps=(Step(max(amounts)), Step(min(amounts))))
    groups = [job.channels] if job.together else job.sensors
    stops = tuple(CalibrationStop(group, step) for group in groups for step in job.steps)
    set_water(campaign, job.temperature_c, job.depth_m)
    wizard = Wizard(station, Session(job, datetime.now(UTC), station.source.simulated, stops))
    if not job.check:
        remember_job(campaign, job)
    save_session(campaign, wizard.session)
    return wizard


class Wizard:
    """The wizard for a new or saved session. Call `update` a few times a second."""

    def __init__(self, station: Station, session: Session) -> None:
        self.station = station
        self.session = session
        self.rig = station.campaign.rig()
        sampled = set(self.rig.input_names) & set(station.rig.input_names)
        if gone := ", ".join(name for name in session.job.channels if name not in sampled):
            raise InputError(
                f"The rig has changed, and {gone} is not sampled. Look at the Rig page."
            )
        if station.source and station.source.simulated != session.simulated:
            raise InputError("This was begun with another backend. Discard it and start again.")
        self.outcomes: list[CalibrationOutcome] = []
        self.current: int | None = None  # the stop that is called for; None when all are taken
        self.moving: tuple[str, ...] = ()  # the channels that are to make it
        self.sight = StepStatus(StepPhase.NO_SIGNAL)
        self.asked = False  # the point is to be taken as soon as it is steady
        self._after_move = False
        self._watch: StepWatch | None = None
        # After a break the sensors may be anywhere, and an absolute one does not start from 0.
        self._place_known = not any(stop.readings for stop in session.stops)
        self._starts_at_zero = not any(self.rig.channel(n).keeps_level for n in self.job.channels)
        self._assess()
        self._advance()
        station.mute(session.job.channels)

    @property
    def job(self) -> Job:
        return self.session.job

    @property
    def standing(self) -> Step | None:
        """Where the moving channels should be now; None after a break or a doubtful point."""
        lasts = {self._last_stop(name) for name in self.moving}
        if not self._place_known or len(lasts) != 1:
            return None
        if (last := lasts.pop()) is None:
            return Step(0.0) if self._starts_at_zero else None
        for outcome in self._moving_outcomes():
            if last in outcome.suspects or not outcome.points[last].used:
                return None
        return self.session.stops[last].step

    def applied(self, step: Step) -> Floats:
        """Return what the sensors should read at a step, in SI units."""
        return applied_values(self.rig, self.job.family, self.job.unit, step)

    def update(self) -> bool:
        """Check the live readings, and return whether a point was taken."""
        monitor, source = self._monitor(), self.station.source
        if self.current is None or monitor is None or source is None:
            self._place_known &= self._watch is None
            self.sight, self._watch = StepStatus(StepPhase.NO_SIGNAL), None
            return False
        if self._watch is None or not self._watch.follows(monitor):
            self._watch = StepWatch(monitor, self.moving, self._expectation())
        sight = self.sight = self._watch.look(monitor, source.ranges)
        if not sight.readings or not all(reading.steady for reading in sight.readings.values()):
            return False
        if self.asked:
            due = sight.stirred or not self._after_move
        else:
            due = self.job.automatic and sight.phase is StepPhase.STEADY
        if due:
            self._keep(sight.readings)
        return due

    def take(self, after_move: bool = False) -> None:
        """Take the point once it is steady; with `after_move`, not before it has changed."""
        self.asked, self._after_move = self.current is not None, after_move

    def take_now(self) -> None:
        """Take the point although it is not steady. It is marked so."""
        if self.sight.readings is None:
            raise InputError("There is no reading to take. Check the card and the channels.")
        self._keep(self.sight.readings)

    def retake(self, index: int, names: Sequence[str] = ()) -> None:
        """Call for a stop again, for some of its channels or all. The old point stays till then."""
        self._call(index, self._open(index, names))

    def use(self, index: int, used: bool, names: Sequence[str] = ()) -> None:
        """Leave a point out of the fit, or put it back."""
        readings = self.session.stops[index].readings
        chosen = [name for name in self._open(index, names) if name in readings]
        changed = {name: replace(readings[name], used=used) for name in chosen}
        self._change(index, lambda stop: replace(stop, readings=readings | changed))

    def correct(self, index: int, amount: float) -> None:
        """State what really was (or will be) applied at a stop, in the schedule's unit."""
        stop, job = self.session.stops[index], self.job
        if job.family.balance and stop.step.pull is None:
            raise InputError("This step has no load, and so no direction. Take it again instead.")
        step = replace(stop.step, amount=amount)
        if not stop.readings:
            check_limits(self.rig, job.family, stop.channels, job.unit, [step])
        self._change(index, lambda stop: replace(stop, step=step))
        if self._watch:
            self._watch.expected = self._expectation()

    def adjust(self, order: int, automatic: bool) -> None:
        job = replace(self.job, order=order, automatic=automatic)
        self._save(replace(self.session, job=job))

    def add_load(self) -> None:
        """Call for the load that would tell most about a balance's matrix."""
        outcome, job = self.outcomes[0], self.job
        loads = np.array([p.applied for p in outcome.points.values() if p.used]).reshape(-1, 6)
        shares = [(v.see or 0) / (v.see_limit or 1) for v in outcome.verdicts]
        worst = int(np.argmax(shares)) if shares else None
        step = next_load(self.rig, job.family, job.unit, job.steps, loads, worst)
        stop = CalibrationStop(job.channels, step, proposed=True)
        self._save(replace(self.session, stops=(*self.session.stops, stop)))
        self._call(len(self.session.stops) - 1, job.channels)

    def accept(self, name: str, anyway: bool = False) -> None:
        """Put one sensor's result in the history. One that does not pass needs `anyway`."""
        self._assess()
        outcome = next(outcome for outcome in self.outcomes if name in outcome.channels)
        if outcome.accepted:
            return
        if outcome.problem or not (outcome.passes or anyway):
            why = outcome.problem or " ".join((*outcome.faults, *outcome.queries))
            raise InputError(f"{name} keeps its last calibration. {why}")
        if outcome.check:
            self.station.campaign.calibrations.add_check(outcome.check)
        elif outcome.calibration:
            note = " ".join(outcome.queries)
            calibration = replace(outcome.calibration, faults=outcome.faults, note=note)
            file_calibration(self.station.campaign, calibration)
        self._save(replace(self.session, accepted=(*self.session.accepted, *outcome.channels)))
        if name in self.moving:
            self._advance()

    def close(self) -> None:
        """End the session, and drop what was not accepted."""
        forget_session(self.station.campaign)
        self._call(None, ())
        self.station.mute(())

    def _monitor(self) -> Monitor | None:
        monitor = self.station.preview if self.station.state is State.READY else None
        return (
            monitor if monitor and set(self.moving) <= set(monitor.setup.rig.input_names) else None
        )

    def _open(self, index: int, names: Sequence[str]) -> tuple[str, ...]:
        """Return the stop's channels among `names` (or all) that are not yet accepted."""
        meant = () if self.job.family.balance else names
        channels = [n for n in self.session.stops[index].channels if not meant or n in meant]
        if still_open := tuple(name for name in channels if name not in self.session.accepted):
            return still_open
        raise InputError("That has been accepted, and cannot be changed. Calibrate it again.")

    def _last_stop(self, name: str) -> int | None:
        stops = self.session.stops
        taken = [index for index, stop in enumerate(stops) if name in stop.readings]
        return max(taken, key=lambda i: (stops[i].readings[name].taken, i), default=None)

    def _moving_outcomes(self) -> list[CalibrationOutcome]:
        return [outcome for outcome in self.outcomes if outcome.channels[0] in self.moving]

    def _expectation(self) -> Expectation:
        assert self.current is not None
        schedule = np.array([self.applied(stop.step) for stop in self.session.stops])
        standing, change = self.standing, None
        if standing and self._last_stop(self.moving[0]) != self.current:
            change = schedule[self.current] - self.applied(standing)
        outcomes = self._moving_outcomes()
        parts = [expect(self.rig, outcome, schedule, change) for outcome in outcomes]
        moves = np.concatenate([part.moves for part in parts])
        # A probe that is stuck must not hold its group up at every step.
        lasts = [o.suspects.get(self._last_stop(o.channels[0]) or 0) for o in outcomes]
        stuck = np.array([last is not None and last.cause is Cause.UNMOVED for last in lasts])
        if not stuck.all():
            moves *= ~stuck
        return Expectation(np.concatenate([part.bands for part in parts]), moves)

    def _keep(self, readings: dict[str, Reading]) -> None:
        assert self.current is not None
        self._change(self.current, lambda stop: replace(stop, readings=stop.readings | readings))
        self._place_known = True
        self._advance()
        outcome = self.outcomes[0]
        over = any((v.see or 0) > (v.see_limit or 0) for v in outcome.verdicts)
        wanting = (over or outcome.problem) and not outcome.suspects
        if self.current is None and self.job.family.balance and wanting:
            self.add_load()

    def _advance(self) -> None:
        for index, stop in enumerate(self.session.stops):
            done = {*stop.readings, *self.session.accepted}
            if due := tuple(name for name in stop.channels if name not in done):
                self._call(index, due)
                return
        self._call(None, ())

    def _call(self, index: int | None, names: tuple[str, ...]) -> None:
        self.current, self.moving, self.asked = index, names, False
        self.sight, self._watch = StepStatus(StepPhase.SETTLING), None
        if index is not None and (monitor := self._monitor()):
            self._watch = StepWatch(monitor, names, self._expectation())

    def _change(self, index: int, change: Callable[[CalibrationStop], CalibrationStop]) -> None:
        stops = tuple(change(s) if i == index else s for i, s in enumerate(self.session.stops))
        self._save(replace(self.session, stops=stops))

    def _save(self, session: Session) -> None:
        save_session(self.station.campaign, session)
        self.session = session
        self._assess()

    def _assess(self) -> None:
        history, now = self.station.campaign.calibrations.history(), datetime.now(UTC)
        self.outcomes = [
            assess_sensor(self.rig, self.session, names, history, now) for names in self.job.sensors
        ]
