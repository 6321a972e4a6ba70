"""The run log: a line for each saved run, with its notes and any rejection."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from pathlib import Path

from app.workflows.campaign.run_figures import RunFigure
from app.workflows.runs.rejecting import log_entry
from app.workflows.runs.run_list import RunEntry
from config.errors import InputError
from config.rig import Rig
from config.wave import Wave
from daq.campaign.choices import load_choices, save_choices
from daq.formats.exporting.spreadsheet import Cell, write_csv
from daq.runs.header import Condition, RunHeader
from processing.analysis.target import Comparison, miss_warning

_UNFINISHED = (
    "It is not finished yet: another program is recording it, or it was cut short. One that was "
    "cut short is recovered when this window next connects to the card."
)


@dataclass(frozen=True)
class LogLine:
    path: Path
    # One of complete, interrupted, recovered, rejected, copy, unreadable, recording and unfinished.
    state: str
    reason: str = ""  # for any state but complete
    started: datetime | None = None
    seconds: float | None = None
    condition: Condition | None = None
    operator: str = ""
    simulated: bool = False
    notes: tuple[str, ...] = ()  # from during the run, then all that was decided since
    alarms: tuple[str, ...] = ()
    cut_short: bool = False
    edited: bool = False
    rig: Rig | None = None
    figure: RunFigure | None = None  # None until the run has been analysed

    @property
    def saved(self) -> bool:
        """Whether the run is in a finished file that can be read."""
        return self.seconds is not None

    @property
    def comparisons(self) -> tuple[Comparison, ...]:
        return self.figure.comparisons if self.figure else ()

    @property
    def miss(self) -> str:
        return miss_warning(self.comparisons)

    @property
    def warnings(self) -> list[str]:
        """The analysis's warnings, but for those that repeat the run's rejection or its alarms."""
        warnings = self.figure.warnings if self.figure else ()
        return [w for w in warnings if not w.startswith(("This run was rejected", "Alarm at"))]

    @cached_property
    def flags(self) -> list[str]:
        """A word or two for each thing that a reader of the run's figures should know."""
        figure = self.figure or RunFigure()
        unsteady = [text for text in figure.warnings if text.startswith("Not steady")]
        raised = {
            self.state: self.state in ("unreadable", "unfinished", "rejected", "copy"),
            "interrupted": self.cut_short,
            "alarm": self.alarms,
            "no result": figure.problem and not self._still,
            "not steady": unsteady or not figure.steady,
            "missed target": self.miss,
            "warnings": set(self.warnings) - {self.miss, *unsteady},
            "edited": self.edited,
            "simulated": self.simulated,
        }
        return [flag for flag, cause in raised.items() if cause]

    @property
    def _still(self) -> bool:
        """Whether the target was still water, which is expected to give no result."""
        with suppress(InputError):
            return bool(self.condition and self.condition.target == Wave())
        return False


def log_lines(entries: Iterable[RunEntry]) -> list[LogLine]:
    """Return a line for each run, without its figure."""
    return [log_line(entry) for entry in entries]


def unfinished_line(path: Path, header: RunHeader | None = None) -> LogLine:
    """Return the line of a run that is not saved yet. With a `header`, this program records it."""
    if header is None:
        return LogLine(path, "unfinished", _UNFINISHED)
    about = header.condition, header.operator, header.source.simulated
    return LogLine(path, "recording", "", header.started_here, None, *about)


def export_log(path: Path, lines: Sequence[LogLine]) -> None:
    """Write the log as CSV, with a column for each factor."""
    factors = dict.fromkeys(n for line in lines if line.condition for n in line.condition.factors)
    rows: list[list[Cell]] = [[*_cells(LogLine(path, "")), *factors]]
    for line in lines:
        levels = line.condition.factors if line.condition else {}
        rows.append([*_cells(line).values(), *(_number(levels.get(name, "")) for name in factors)])
    write_csv(path, rows)


def add_note(run_path: Path, text: str) -> None:
    if not text.strip():
        raise InputError("Type the note first.")
    choices = load_choices(run_path)
    save_choices(run_path, replace(choices, log=(*choices.log, log_entry("Note", text.strip()))))


def log_line(entry: RunEntry, figure: RunFigure | None = None) -> LogLine:
    if entry.run is None or entry.choices is None:
        return LogLine(entry.path, "unreadable", entry.problem)
    run, header, choices = entry.run, entry.run.header, entry.choices

    try:
        rig = header.rig
    except InputError:  # the figure says why
        rig = None

    def timed(kind: str) -> list[str]:
        return [f"At {e.time_s:.1f} s: {e.text}" for e in run.events if e.kind == kind]

    return LogLine(
        entry.path,
        "copy" if entry.copy_of else "rejected" if choices.rejected else run.status,
        f"It is a copy of {entry.copy_of}." if entry.copy_of else choices.rejected or run.cause,
        header.started_here,
        run.seconds,
        header.condition,
        header.operator,
        header.source.simulated,
        (*timed("note"), *choices.log),
        tuple(timed("alarm")),
        run.status != "complete",
        bool(choices.amendments or choices.calibrations or choices.selection.rejected_waves),
        rig,
        figure,
    )


def _cells(line: LogLine) -> dict[str, Cell]:
    condition = line.condition
    figure = line.figure or RunFigure()
    quantity = figure.quantity
    measured = {comparison.unit: comparison.measured for comparison in line.comparisons}
    return {
        "run": line.path.stem,
        "started": line.started.isoformat(" ", "seconds") if line.started else None,
        "length [s]": line.seconds,
        "name": condition.name if condition else None,
        "target": condition.wave if condition else None,
        "model": ("with" if condition.with_model else "without") if condition else None,
        "operator": line.operator,
        "source": "simulated" if line.simulated else "",
        "state": line.state,
        "reason": line.reason,
        "measured H or Hm0 [m]": measured.get("m"),
        "measured T or Te [s]": measured.get("s"),
        "flag": line.miss,
        "notes": " | ".join(line.notes),
        "alarms": " | ".join(line.alarms),
        "flags": ", ".join(line.flags),
        "main result": figure.title,
        "value": quantity.value if quantity else None,
        "U95": quantity.u95 if quantity else None,
        "unit": quantity.unit if quantity else None,
        "missing from U95": "; ".join(quantity.missing) if quantity else None,
    }


def _number(level: str) -> Cell:
    """Return a level as a number if the plan read it as one, else as text."""
    try:
        return float(level) if f"{float(level):.10g}" == level and level[-1].isdigit() else level
    except ValueError:
        return level
