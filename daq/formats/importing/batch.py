"""Importing many files with the same options."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from config.errors import InputError
from daq.formats.drafts import Progress, no_progress
from daq.formats.importing.convert import Imported, import_file
from daq.formats.importing.options import ImportOptions


@dataclass(frozen=True)
class ImportOutcome:
    source: Path
    target: Path
    imported: Imported | None = None
    problem: str = ""


def import_files(
    pairs: Sequence[tuple[Path, Path]], options: ImportOptions, progress: Progress = no_progress
) -> list[ImportOutcome]:
    """Import each source as its target. One that cannot be read does not stop the others."""

    def report(before: int, done: float) -> None:
        progress((before + done) / len(pairs))

    outcomes = []
    written: dict[str, Path] = {}
    for number, (source, target) in enumerate(pairs):
        report(number, 0)
        try:
            if twin := written.get(str(target).casefold()):
                raise InputError(f"{source} and {twin} would both become {target}. Rename one.")
            imported = import_file(source, target, options, partial(report, number))
        except InputError as error:
            outcomes.append(ImportOutcome(source, target, problem=str(error)))
        else:
            written[str(target).casefold()] = source
            outcomes.append(ImportOutcome(source, target, imported))
    return outcomes
