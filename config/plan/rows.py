"""Checking a plan's cells, and bringing its waves to model scale."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from config.errors import InputError
from config.plan.columns import FORMAT_VERSION, PlanColumn, Role, column_warnings
from config.plan.plan import Plan, PlanRow, Problem
from config.rig import parse_rig, with_settings
from config.units import recognise_unit, seconds_in, si_factor
from config.wave import (
    TRANSIENT_SHAPES,
    WORDS,
    Shape,
    Transient,
    Wave,
    WaveSystem,
    at_model_scale,
    parse_wave,
    scaled_down,
)

_MOST_REPEATS = 1000
_SHAPES: dict[str, Shape] = {
    "regular": "regular",
    "irregular": "jonswap",
    "jonswap": "jonswap",
    "bretschneider": "bretschneider",
}
_WAVES = ", ".join((*_SHAPES, *TRANSIENT_SHAPES, *WORDS))
# A spreadsheet writes TRUE and FALSE in its own language.
_YES = ("yes", "y", "in", "with", "true", "1", "x", "wahr", "vrai", "verdadero", "ja", "oui")
_NO = ("no", "n", "out", "without", "false", "0", "falsch", "faux", "falso", "nein", "non")
_NOTHING = ("", "-", "–", "—", "n/a")


@dataclass(frozen=True)
class Cell:
    text: str
    number: float | None = None  # set if the text is a number, perhaps with a unit after it
    unit: str = ""
    doubt: str = ""  # why what looks like a number could not be read


class _WrongCellError(Exception):
    def __init__(self, column: int, text: str) -> None:
        self.column = column
        self.text = text


def check_rows(
    columns: Sequence[PlanColumn], rows: Iterable[tuple[int, Sequence[Cell]]], rig_text: str
) -> Plan:
    """Check the rows and return the plan. Each row is (row number, one cell for each column)."""
    good, problems = [], []
    for number, cells in rows:
        try:
            good.append(_Reader(columns, cells, rig_text).row(number))
        except _WrongCellError as wrong:
            heading = columns[wrong.column].heading
            problems.append(Problem(number, wrong.column, heading, wrong.text))
    return Plan(tuple(good), tuple(problems), tuple(column_warnings(columns, parse_rig(rig_text))))


class _Reader:
    """A reader that turns the cells of one row into a `PlanRow`."""

    def __init__(self, columns: Sequence[PlanColumn], cells: Sequence[Cell], rig_text: str) -> None:
        self._columns = columns
        self._cells = cells
        self._rig_text = rig_text
        self._filled: dict[Role, list[int]] = {}
        for at, (column, cell) in enumerate(zip(columns, cells, strict=True)):
            if cell.text.casefold() not in _NOTHING:
                self._filled.setdefault(column.role, []).append(at)

    def row(self, number: int) -> PlanRow:
        self._check_form()
        ratio = self._ratio()
        wave = at_model_scale(self._wave(), ratio)
        length_s = self._positive("length")
        factors = self._factors()
        return PlanRow(
            number,
            self._text("name") or wave.label,
            wave,
            self._with_model(),
            self._repeats(),
            length_s and scaled_down(length_s, math.sqrt(ratio)),
            factors,
            self._settings(),
            self._text("block"),
            "; ".join(self._cells[at].text for at in self._filled.get("notes", ())),
            ratio != 1,
        )

    def _check_form(self) -> None:
        for at in self._filled.get("notes", ()):
            # An unquoted comma moves every later cell into the wrong column.
            if not any(column.heading for column in self._columns[at:]) and self._cells[at].number:
                raise _WrongCellError(
                    at,
                    "this number has no heading. Give the column one, or put quotes round a cell "
                    "that holds a comma.",
                )
        if (self._number("plan format") or 0) > FORMAT_VERSION:
            raise self._wrong("plan format", "is a newer format. Update tankdaq to read it.")

    def _at(self, role: Role) -> int | None:
        first, *others = self._filled.get(role) or (None,)
        if others and first is not None:
            heading = self._columns[first].heading
            text = f"'{heading}' gives the {role} already. Empty one, or rename this column."
            raise _WrongCellError(others[0] or 0, text)
        return first

    def _text(self, role: Role) -> str:
        at = self._at(role)
        return "" if at is None else self._cells[at].text

    def _wrong(self, role: Role, text: str) -> _WrongCellError:
        return _WrongCellError(self._filled[role][0], f"'{self._text(role)[:40]}' {text}")

    def _missing(self, role: Role, need: str) -> _WrongCellError:
        roles = [column.role for column in self._columns]
        if role in roles:
            return _WrongCellError(roles.index(role), f"the cell is empty. Give {need}.")
        at = roles.index("wave") if "wave" in roles else 0
        return _WrongCellError(at, f"there is no column '{role}'. Add it, and give {need}.")

    def _number(self, role: Role) -> float | None:
        if (at := self._at(role)) is None:
            return None
        cell = self._cells[at]
        if cell.doubt:
            raise _WrongCellError(at, cell.doubt)
        if cell.number is None:
            fix = "Write it like 1.5; if a spreadsheet made a date of it, format it as a number."
            raise self._wrong(role, f"is not a number. {fix}")
        unit = cell.unit or self._columns[at].unit
        size = _unit_size(role, unit) if unit else 1.0
        if size is None:
            raise self._wrong(role, f"is in '{unit}', which is no unit for the {role}.")
        return float(f"{cell.number * size:.10g}")

    def _positive(self, role: Role) -> float | None:
        number = self._number(role)
        if number is not None and not 1e-6 <= number <= 1e6:
            fix = "must be above zero." if number <= 0 else "is out of all range. Check its unit."
            raise self._wrong(role, fix)
        return number

    def _ratio(self) -> float:
        """Return the ratio of this row's lengths to model lengths: 30 at full scale for 1:30."""
        word = re.sub(r"[\s-]*scale$", "", self._text("scale").casefold())
        if word in ("", "model", "tank"):
            return 1.0
        if word not in ("full", "prototype"):
            raise self._wrong("scale", "is not a scale. Write model or full.")
        if (scale := parse_rig(self._rig_text).model.scale) is None:
            raise self._wrong("scale", "needs the model's scale. Give it under [model] in the rig.")
        return scale

    def _wave(self) -> Wave:
        word = self._text("wave").casefold().removeprefix("free ").removesuffix(" water")
        if word in WORDS:
            return parse_wave(word)
        if ":" in word:
            return self._written_wave()
        if not word:
            at = self._at("height")
            if at is None:
                raise self._missing("wave", f"one of {_WAVES}")
            significant = re.match(r"h_?[sm]|sig", self._columns[at].name, re.IGNORECASE)
            word = "irregular" if significant else "regular"
        if word not in (*_SHAPES, *TRANSIENT_SHAPES):
            raise self._wrong("wave", f"is not a kind of wave. Write one of {_WAVES}.")
        height_m, period_s = self._positive("height"), self._positive("period")
        if height_m is None:
            raise self._missing("height", "the wave's height (Hs for a sea)")
        if word == "solitary":
            if period_s:
                raise self._wrong("period", "is not used: a solitary wave has no period. Empty it.")
            return Wave(transient=Transient("solitary", height_m))
        if period_s is None:
            raise self._missing("period", "the wave's period (Tp for a sea)")
        if word == "focused":
            group = Transient("focused", height_m, period_s)
            return Wave(transient=replace(group, gamma=self._positive("gamma") or group.gamma))
        system = WaveSystem(_SHAPES[word], height_m, period_s, self._number("direction") or 0.0)
        if system.shape != "regular":
            spreading_s, repeat_s = self._positive("spreading"), self._positive("repeat time")
            system = replace(system, spreading_s=spreading_s, repeat_s=repeat_s)
        if system.shape == "jonswap":
            system = replace(system, gamma=self._positive("gamma") or system.gamma)
        return Wave((system,))

    def _written_wave(self) -> Wave:
        for role in ("height", "period", "direction", "spreading", "gamma", "repeat time"):
            if role in self._filled:
                raise self._wrong(role, "is not used beside a wave written in full. Empty it.")
        try:
            return parse_wave(self._text("wave"))
        except InputError as error:
            raise _WrongCellError(self._filled["wave"][0], str(error)) from error

    def _with_model(self) -> bool:
        word = self._text("model").casefold()
        if word and word not in _YES + _NO:
            raise self._wrong("model", "does not say whether the model is in. Write yes or no.")
        return word not in _NO

    def _repeats(self) -> int:
        count = self._number("repeats")
        if count is not None and not (count.is_integer() and 0 <= count <= _MOST_REPEATS):
            raise self._wrong("repeats", f"is not a whole number from 0 to {_MOST_REPEATS}.")
        return 1 if count is None else int(count)

    def _factors(self) -> dict[str, str]:
        """Return the row's factors and settings as text, by column name.

        Numbers get one fixed format, because a spreadsheet may reformat them.
        """
        found: dict[str, str] = {}
        for at in sorted([*self._filled.get("factor", ()), *self._filled.get("setting", ())]):
            name, value = self._columns[at].name, self._value(at)
            if name in found:
                raise _WrongCellError(at, "two columns have this heading. Rename or remove one.")
            found[name] = value if isinstance(value, str) else f"{value:.10g}"
        return found

    def _value(self, at: int) -> float | str:
        cell = self._cells[at]
        if cell.doubt:
            raise _WrongCellError(at, cell.doubt)
        if re.fullmatch(r"#\S+[!?]", cell.text):
            raise _WrongCellError(at, f"'{cell.text}' is a spreadsheet's error. Mend its formula.")
        if cell.number is None or cell.unit:
            return " ".join(cell.text.split())
        return int(cell.number) if cell.number.is_integer() else cell.number

    def _settings(self) -> dict[str, float | str]:
        places = self._filled.get("setting", [])
        pairs = tuple((self._columns[at].name, self._value(at)) for at in places)
        for at in places:
            column = self._columns[at]
            if column.name.startswith("acquisition.") or column.name == "model.scale":
                raise _WrongCellError(at, "this cannot change from run to run. Set it in the rig.")
            if column.unit and not column.name.endswith(f"_{_suffix(column.unit)}"):
                text = f"a setting is in the unit of its key, not in {column.unit}. Convert it."
                raise _WrongCellError(at, text)
        if pairs and (refusal := _refusal(self._rig_text, pairs)):
            alone = (_refusal(self._rig_text, (pair,)) for pair in pairs)
            culprits = (at for at, own in zip(places, alone, strict=True) if own == refusal)
            raise _WrongCellError(next(culprits, places[-1]), refusal)
        return dict(pairs)


def _suffix(unit: str) -> str:
    """Return a unit as it is written at the end of a rig key: `kg/m³` gives `kg_m3`."""
    return re.sub(r"[·/ ]+", "_", unit.casefold().translate(str.maketrans("²³", "23", "°^")))


@lru_cache(maxsize=1024)
def _refusal(rig_text: str, settings: tuple[tuple[str, float | str], ...]) -> str:
    try:
        parse_rig(with_settings(rig_text, dict(settings)), "in the rig")
    except InputError as error:
        return str(error)
    return ""


def _unit_size(role: Role, unit: str) -> float | None:
    """Return the size of `unit` in metres, seconds or degrees; None if it does not fit the role."""
    if role in ("period", "length", "repeat time"):
        return seconds_in(unit)
    kind = (recognise_unit(unit) or ("other",))[0]
    if role == "height" and kind == "elevation":
        return si_factor(unit, kind)
    if role == "direction" and kind == "angle":
        return math.degrees(si_factor(unit, kind))
    return 1.0 if unit in ("-", "–", "1") else None
