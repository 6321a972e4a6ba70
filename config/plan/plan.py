"""A checked test plan. All its values are at model scale, in SI units."""

from dataclasses import dataclass, field

from config.wave import Wave


@dataclass(frozen=True)
class PlanRow:
    """A condition, and how many times in a row it is run. A condition may have several rows."""

    number: int  # the row number that a spreadsheet shows
    name: str
    wave: Wave
    with_model: bool = True
    repeats: int = 1
    length_s: float | None = None  # with None, the length follows from the wave and the rig
    factors: dict[str, str] = field(default_factory=dict)  # includes the settings, as text
    settings: dict[str, float | str] = field(default_factory=dict)  # rig overrides, by dotted key
    block: str = ""
    notes: str = ""
    full_scale: bool = False  # the row was written at full scale


@dataclass(frozen=True)
class Problem:
    """A cell that cannot be used."""

    row: int
    column: int  # counted from 0
    heading: str
    text: str

    def __str__(self) -> str:
        letters, left = "", self.column + 1
        while left:
            left, last = divmod(left - 1, 26)
            letters = chr(ord("A") + last) + letters
        heading = f" ({self.heading})" if self.heading else ""
        return f"row {self.row}, column {letters}{heading}: {self.text}"


@dataclass(frozen=True)
class Plan:
    """The usable rows of a plan, and its problems. A row with a problem is left out of `rows`."""

    rows: tuple[PlanRow, ...] = ()
    problems: tuple[Problem, ...] = ()
    warnings: tuple[str, ...] = ()  # about its columns
