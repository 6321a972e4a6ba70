"""What is exported, whatever the format: columns of numbers with their names and units."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from daq.exporting.facts import Facts
from processing.arrays import Floats


@dataclass(frozen=True)
class Export:
    """The first column is what the others run against: time, start or phase."""

    names: tuple[str, ...]
    units: tuple[str, ...]
    count: int  # of rows
    blocks: Callable[[], Iterable[Floats]]  # the rows, a megabyte or so at a time
    facts: Facts
