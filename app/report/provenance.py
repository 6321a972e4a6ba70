"""The runs, and how each figure of the report leads back to them."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import chain, groupby

from app.presentation.chart import Table
from app.report.apparatus import Apparatus, Facts
from app.workflows.campaign.results import CampaignResults, ConditionResults
from app.workflows.campaign.run_log import LogLine, log_lines
from app.workflows.runs.run_list import RunEntry
from config.text import counted
from processing.analysis.kinds import KINDS

_NUMBER = re.compile(r"(?<![^ ±])(\d+(?:\.\d+)?)(?= )")  # a number that is not part of a name
_DIGITS = 12  # how many digits of a file's SHA-256 are shown; the CSV has them all


def spans(numbers: Iterable[int], prefix: str = "") -> str:
    """Return whole numbers as ranges, such as `1–4, 7`."""
    parts = []
    for _, pairs in groupby(enumerate(sorted(set(numbers))), lambda pair: pair[1] - pair[0]):
        first, *rest = (f"{prefix}{number}" for _, number in pairs)
        parts.append(f"{first}–{rest[-1]}" if rest else first)
    return ", ".join(parts)


class Provenance:
    def __init__(self, results: CampaignResults, apparatus: Apparatus) -> None:
        self._results, self._apparatus = results, apparatus
        self.condition_of = {
            run: condition for condition in results.conditions for run in condition.runs
        }
        self.analysed = {run.name: run for c in results.conditions for run in c.analysed.runs}
        self.numbers = results.numbers
        self._skipped = {skipped.name: skipped.reason for skipped in results.skipped}
        self.lines = list(zip(results.entries, log_lines(results.entries), strict=True))

    def runs(self, names: Iterable[str]) -> str:
        return spans(self.numbers[name] for name in names)

    def calibrations(self, names: Iterable[str]) -> str:
        by_run = self._apparatus.numbers_by_run
        return spans((number for name in names for number in by_run.get(name, ())), "K")

    def source(self, names: Collection[str]) -> str:
        """Return a sentence naming the runs, calibrations and seeds behind a figure or table."""
        if not (names := set(names)):
            return ""
        seeds = spans(
            self.condition_of[name].analysed.seed for name in names if name in self.condition_of
        )
        simulated = {entry.path.stem for entry, line in self.lines if line.simulated} & names
        mark = "Simulated run" if simulated == names else "Run"
        text = f"{mark}{'s' if len(names) > 1 else ''} {self.runs(names)}"
        if simulated and simulated != names:
            text += f" (simulated: {self.runs(simulated)})"
        return (
            f"{text}; calibrations {self.calibrations(names) or 'none'}; Monte Carlo seed {seeds}."
        )

    def state(self, line: LogLine) -> tuple[str, str]:
        """Return the run's state, such as `used` or `skipped`, and the reason if it is left out."""
        name = line.path.stem
        if name in self._skipped:
            return "unreadable" if line.state == "unreadable" else "skipped", self._skipped[name]
        if name not in self.condition_of and line.state not in ("rejected", "copy"):
            return "still", "A record of still water."
        return "used" if line.state == "complete" else line.state, line.reason

    def summary(self) -> Facts:
        lines = [line for _, line in self.lines]
        days = sorted({f"{line.started:%Y-%m-%d}" for line in lines if line.started})
        states = Counter(self.state(line)[0] for line in lines)
        facts = [
            ("Tested", " to ".join(dict.fromkeys(days[:1] + days[-1:]))),
            (
                "Operators",
                ", ".join(dict.fromkeys(line.operator for line in lines if line.operator)),
            ),
            (
                "Runs",
                ", ".join(f"{count} {state}" for state, count in states.items()) or "none yet",
            ),
        ]
        for kind in KINDS.values():
            parts = []
            for with_model, word in ((True, "with"), (False, "without")):
                own = [
                    c
                    for c in self._results.conditions
                    if (c.kind, c.tested.with_model) == (kind.name, with_model)
                ]
                runs = counted(sum(len(condition.runs) for condition in own), "run")
                parts += (
                    [f"{counted(len(own), 'condition')} {word} the model ({runs})"] if own else []
                )
            facts.append((kind.heading, "; ".join(parts)))
        return [(name, text) for name, text in facts if text]

    def left_out(self) -> Table:
        rows = tuple(
            (self.runs([line.path.stem]), line.path.name, *self.state(line))
            for _, line in self.lines
            if line.path.stem not in self.condition_of
        )
        return Table("Runs left out of the results", ("Run", "File", "State", "Reason"), rows)

    def remarks(self) -> Table:
        rows = tuple(
            (self.runs([line.path.stem]), text)
            for entry, line in self.lines
            for text in self.remarks_on(entry, line)
        )
        return Table("Amendments, notes, alarms and rejected waves", ("Run", "Remark"), rows)

    def remarks_on(self, entry: RunEntry, line: LogLine) -> list[str]:
        waves = entry.choices.selection.rejected_waves if entry.choices else ()
        ended = entry.run and entry.run.status != "complete"
        return [
            *([f"It was {entry.run.status}. {entry.run.cause}"] if entry.run and ended else []),
            *(f"The wave at {wave.time_s:.1f} s is rejected: {wave.reason}" for wave in waves),
            *line.notes,
            *(f"Alarm. {alarm}" for alarm in line.alarms),
        ]

    def run_list(self) -> Table:
        rows = []
        for entry, line in self.lines:
            name, header = line.path.stem, entry.run.header if entry.run else None
            run = self.analysed.get(name)
            origin = ""
            if header and header.imported_from:
                origin = f"import of {header.imported_from}"
            elif header:
                origin = f"simulated, seed {header.seed}" if line.simulated else "recorded"
            rows.append(
                (
                    self.runs([name]),
                    name,
                    f"{line.started:%Y-%m-%d %H:%M}" if line.started else "",
                    self.condition_of[name].name
                    if run
                    else line.condition.name
                    if line.condition
                    else "",
                    origin,
                    f"{run.window_s[0]:.1f}–{run.window_s[1]:.1f}" if run else "",
                    str(run.waves) if run else "",
                    self.state(line)[0],
                    run.sha256[:_DIGITS] if run else "",
                )
            )
        headings = (
            "Run",
            "File",
            "Started",
            "Condition",
            "Origin",
            "Window (s)",
            "Waves",
            "State",
            "SHA-256",
        )
        note = (
            "The window is the part that was analysed, in the tank's own seconds. The last "
            "column starts the file's checksum."
        )
        return Table("Runs", headings, tuple(rows), note)

    def conditions(self) -> Table:
        rows = tuple(
            (
                condition.name,
                ", ".join(filter(None, (_target(condition), condition.setup))),
                "with" if condition.tested.with_model else "without",
                self.runs(condition.runs),
                self.runs(condition.analysed.without_model) or "its own",
                self.calibrations(condition.all_runs) or "none",
                condition.analysed.verdict.summary,
            )
            for condition in sorted(self._results.conditions, key=lambda condition: condition.name)
        )
        headings = (
            "Condition",
            "Target in the tank (m, s)",
            "Model",
            "Runs",
            "Incident wave",
            "Calibrations",
            "Verdict",
        )
        return Table(
            "Conditions",
            headings,
            rows,
            "The incident wave is that of the runs without the model, where there are any.",
        )

    def cautions(self) -> Table:
        """Return the cautions. Those that differ only in numbers share a row, with ranges."""
        alike: dict[tuple[str, ...], list[tuple[str, list[str]]]] = {}
        for condition in sorted(self._results.conditions, key=lambda condition: condition.name):
            for text in _cautions_of(condition):
                pieces = _NUMBER.split(text)
                alike.setdefault(tuple(pieces[::2]), []).append((condition.name, pieces[1::2]))
        rows = []
        for words, cases in alike.items():
            names = list(dict.fromkeys(name for name, _ in cases))
            numbers = [_range(each) for each in zip(*(case for _, case in cases), strict=True)]
            text = "".join(chain(*zip(words, [*numbers, ""], strict=True)))
            everywhere = len(names) == len(self._results.conditions) > 1
            rows.append((text, "all" if everywhere else ", ".join(names)))
        return Table("Cautions", ("Caution", "Conditions"), tuple(rows))


def _target(condition: ConditionResults) -> str:
    """Return the condition's target as text, with spaces at which a line can break."""
    return re.sub(r"[:,+](?=[A-Za-z])", r"\g<0> ", str(condition.target or "no target"))


def _cautions_of(condition: ConditionResults) -> Iterator[str]:
    analysed = condition.analysed
    if analysed.verdict.state != "enough":
        yield analysed.verdict.text
    if missing := [name for r in analysed.results if r.shares for name in r.quantity.missing]:
        yield f"Missing from the budget: {'; '.join(dict.fromkeys(missing))}."
    for warning in analysed.warnings:
        runs, _, text = warning.partition(": ")
        yield text if set(runs.split(", ")) <= set(condition.all_runs) else warning


def _range(numbers: Sequence[str]) -> str:
    return "–".join(dict.fromkeys((min(numbers, key=float), max(numbers, key=float))))
