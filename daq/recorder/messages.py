"""What is asked of the recorder, and what it reports."""

from dataclasses import dataclass, field
from pathlib import Path

from config.home import LOG
from daq.runs.header import Condition, Event, RunHeader, Status
from daq.sources.source import SourceInfo
from processing.arrays import Floats
from processing.calibration.record import Calibration, Zero


@dataclass(frozen=True)
class RunRequest:
    """A run to record. The recorder adds the time and what the source reports."""

    rig_text: str  # with the condition's own settings; its channels are those being sampled
    calibrations: tuple[Calibration, ...] = ()
    zero: Zero | None = None
    condition: Condition = field(default_factory=Condition)
    seconds: float | None = None  # None runs until it is stopped
    operator: str = ""
    seed: int | None = None  # for the simulator; None draws one
    warnings: tuple[str, ...] = ()
    waves: int | None = None  # stop after so many whole waves, or `seconds` if that comes first


@dataclass(frozen=True)
class Opened:
    """The source is delivering samples: at the start, and again after a fault has passed."""

    source: SourceInfo


@dataclass(frozen=True)
class Preview:
    """Raw samples outside a run. Some are left out if the listener falls behind."""

    samples: Floats


@dataclass(frozen=True)
class Armed:
    """The run waits for its trigger, and Preview goes on. Started, Disarmed or Failed follows."""

    waiting_for: str  # such as "the trigger on /Dev1/PFI0"


@dataclass(frozen=True)
class Disarmed:
    """The wait was called off, and nothing was recorded."""


@dataclass(frozen=True)
class Started:
    path: Path
    header: RunHeader
    previewed: int = 0  # so many of the run's first samples, before its trigger, came as Preview


@dataclass(frozen=True)
class Extended:
    """The run's new length. With neither, it goes on until it is stopped."""

    seconds: float | None
    waves: int | None


@dataclass(frozen=True)
class Recorded:
    """The run's next raw samples. Between Started and Ended each sample comes once, in order."""

    samples: Floats


@dataclass(frozen=True)
class Progress:
    """Sent about twice a second, in a run and outside one."""

    saved_samples: int  # synced to disk; 0 outside a run
    backlog: float  # the share of the card's buffer in use
    disk_hours: float  # how long the free space would last
    waves: int | None = None  # counted so far, in a run that stops by them


@dataclass(frozen=True)
class Happened:
    """A note, an alarm or a driver's warning. In a run it is saved too."""

    event: Event


@dataclass(frozen=True)
class Shunted:
    """The answer to `Recorder.shunt`. Each later Preview is taken with these resistors on."""

    ohms: dict[str, float]  # by channel
    problem: str = ""  # why nothing was switched on, and what to do


@dataclass(frozen=True)
class Ended:
    path: Path
    status: Status
    saved_samples: int
    cause: str = ""  # why it was interrupted, and what to do


@dataclass(frozen=True)
class Failed:
    """The source is down, a run could not start, or the recorder died."""

    text: str
    exit_status: int = 1
    source_down: bool = False


Message = (
    Opened
    | Preview
    | Armed
    | Disarmed
    | Started
    | Extended
    | Recorded
    | Progress
    | Happened
    | Shunted
    | Ended
    | Failed
)


def log_message(message: Message) -> None:
    """Log what the recorder reports, apart from samples and progress."""
    match message:
        case Opened(source):
            LOG.info("Sampling %s at %g Hz.", source.description, source.rate_hz)
        case Armed(waiting_for):
            LOG.info("Waiting for %s.", waiting_for)
        case Disarmed():
            LOG.info("The wait was called off.")
        case Started(path, header):
            LOG.info("Recording %s, target %s.", path, header.condition.wave)
        case Extended(seconds, waves):
            LOG.info("Extended to %s s or %s waves.", seconds, waves)
        case Happened(event):
            LOG.info("Event (%s) at %.1f s: %s", event.kind, event.time_s, event.text)
        case Shunted(ohms, problem):
            LOG.info("Shunt resistors on: %s. %s", ", ".join(ohms) or "none", problem)
        case Ended(path, status, samples, cause):
            log = LOG.info if status == "complete" else LOG.warning
            log("Ended %s: %s, %d samples. %s", path, status, samples, cause)
        case Failed(text):
            LOG.error("Recorder: %s", text)
