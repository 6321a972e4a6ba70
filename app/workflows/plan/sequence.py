"""One planned run, from the change of set-up to its judgement. One key drives it."""

import math
from enum import Enum, auto
from pathlib import Path

from app.workflows.live.states import IN_RUN, State
from app.workflows.live.station import Station
from app.workflows.live.zeroing import tank_stillness
from app.workflows.plan.progress import PlanStep, changes
from config.errors import InputError
from daq.recorder.messages import Disarmed, Ended, Failed, RunRequest
from daq.runs.header import Condition
from processing.calibration.record import Zero


class SequencePhase(Enum):
    IDLE = auto()
    CHANGING = auto()  # someone must alter the apparatus, and say so
    SETTLING = auto()
    ZEROING = auto()
    CONFIRMING = auto()  # there are warnings that nobody has accepted yet
    RUNNING = auto()
    JUDGING = auto()


PREPARING = (
    SequencePhase.CHANGING,
    SequencePhase.SETTLING,
    SequencePhase.ZEROING,
    SequencePhase.CONFIRMING,
)
_FIRST_LOOK_S = 1.0
_NO_PROBE_TEXT = "No calibrated probe tells whether the tank has settled. Go on when it has."


class RunSequence:
    """One run's state machine. It never waits: call `poll` often, and `hear` with all news."""

    def __init__(self, station: Station) -> None:
        self.phase = SequencePhase.IDLE
        self.step: PlanStep | None = None
        self.text = ""  # what is being waited for, before the run
        self.saved: Path | None = None  # the run that this sequence made
        self._station = station
        self._seed: int | None = None
        self._old_zero: Zero | None = None
        self._request: RunRequest | None = None
        self._accepted: set[str] = set()

    @property
    def needs_operator(self) -> bool:
        """Whether nothing more happens until `proceed`."""
        return (
            self.phase in (SequencePhase.CHANGING, SequencePhase.CONFIRMING)
            or self.text == _NO_PROBE_TEXT
        )

    def start(self, step: PlanStep, last: Condition | None, seed: int | None = None) -> None:
        """Begin a step's run. `last` is the condition that the apparatus was last set up for."""
        if (state := self._station.state) is not State.READY:
            raise InputError(f"Cannot start the next run now ({state.value.lower()}).")
        self.step, self.saved, self._seed = step, None, seed
        if needed := changes(last, step.condition):
            self._enter(SequencePhase.CHANGING, f"Set up for {step.row.name}: {'; '.join(needed)}.")
        else:
            self._settle()

    def proceed(self) -> None:
        """Go on, as the operator confirms the set-up, the tank's stillness or the warnings."""
        self._check_station()
        if self.phase is SequencePhase.CHANGING:
            self._settle()
        elif self.phase is SequencePhase.SETTLING:
            self._zero()
        elif self.phase is SequencePhase.CONFIRMING and self._request:
            self._accepted |= set(self._request.warnings)
            self._record()

    def cancel(self) -> None:
        """Cancel the preparation. A run that has begun must be stopped at the station."""
        if self.phase in PREPARING:
            self._enter(SequencePhase.IDLE)

    def poll(self) -> None:
        station = self._station
        self._check_station()
        if self.phase is SequencePhase.SETTLING:
            self._settle()
        elif self.phase is SequencePhase.ZEROING and station.state is State.READY:
            self._enter(SequencePhase.IDLE)
            # Otherwise the zero could not be saved, as the station has said.
            if station.campaign.calibrations.zero() != self._old_zero:
                self._record()
        elif self.phase is SequencePhase.JUDGING:
            findings = station.analyst.findings
            judged = findings.final and findings.monitor is station.analysed
            if judged or station.replay or not (station.run and station.run.final):
                self._enter(SequencePhase.IDLE)

    def hear(self, news: object) -> None:
        if self.phase is not SequencePhase.RUNNING:
            return
        if isinstance(news, Ended):
            self.saved = news.path
            self._enter(SequencePhase.JUDGING)
        elif isinstance(news, Disarmed | Failed) and self._station.state not in IN_RUN:
            self._enter(SequencePhase.IDLE)

    def _enter(self, phase: SequencePhase, text: str = "") -> None:
        self.phase, self.text = phase, text

    def _check_station(self) -> None:
        """Cancel the preparation if the signal is lost, or if another run is started by hand."""
        if self._station.state not in (State.READY, State.ZEROING):
            self.cancel()

    def _settle(self) -> None:
        preview = self._station.preview
        still = tank_stillness(preview) if preview else None
        if still and still.moving:
            self._enter(
                SequencePhase.SETTLING,
                f"Waiting for the tank to settle: {still.probe} moves by "
                f"±{1000 * still.motion_m:.1f} mm, and the limit is {1000 * still.limit_m:g} mm.",
            )
        elif still and not still.settled:
            wait_s = math.ceil(still.wait_s)
            self._enter(
                SequencePhase.SETTLING, f"The tank looks still. Watching {wait_s} s for a seiche."
            )
        elif still:
            self._zero()
        elif preview and preview.now_s > _FIRST_LOOK_S:
            self._enter(SequencePhase.SETTLING, _NO_PROBE_TEXT)
        else:
            self._enter(SequencePhase.SETTLING, "Waiting for the tank to settle.")

    def _zero(self) -> None:
        if self._station.state is State.READY:
            self._old_zero = self._station.campaign.calibrations.zero()
            self._station.zero()
            self._enter(SequencePhase.ZEROING, "Zeroing: keep the water still.")
        else:  # a zero taken by hand comes first
            self._enter(SequencePhase.SETTLING, "Waiting for the zero to end.")

    def _record(self) -> None:
        assert self.step
        self._enter(SequencePhase.IDLE)  # which is where an error leaves it
        self._request = request = self.step.request(self._station.campaign, self._seed)
        if new := [text for text in request.warnings if text not in self._accepted]:
            self._enter(SequencePhase.CONFIRMING, " ".join(new))
        else:
            self._station.record(request)
            self._enter(SequencePhase.RUNNING)
