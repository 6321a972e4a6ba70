"""Making a plan from factors, their levels and a design."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import count

from app.workflows.plan.sheet import Sheet
from config.errors import InputError
from config.plan import FORMAT_VERSION, PlanColumn
from config.rig import Rig, parse_rig
from config.text import parse_number
from config.wave import TRANSIENT_SHAPES, WORDS
from processing.campaign.designs import MOST_CONDITIONS, Design, combinations, run_order

Levels = tuple[str, ...]
_Cells = dict[str, str]  # by heading

HEADINGS = ("name", "wave", "height [m]", "period [s]", "scale", "model", "repeats", "length [s]")
_MOST_REPEATS = 50
# A condition's name starts with its wave's letter. That of a sea is S, and T stands for a tow.
_LETTERS = {"regular": "R", "decay": "D", "still": "Z", "steady": "T"}
_LETTERS |= dict.fromkeys((*TRANSIENT_SHAPES, "event"), "E")


@dataclass(frozen=True)
class Preset:
    title: str
    wave: str
    heights_and_periods: tuple[tuple[float, float], ...]  # at full scale, in m and s


_ITTC_HEIGHTS_M = {6: (1, 2), 7: (1, 2), 8: (1, 2), 10: (2, 4), 12: (3, 6)}
# Tables 1 and 2 of ITTC 7.5-02-07-03.7, revision 03.
PRESETS = {
    "ittc-regular": Preset(
        "ITTC table 1: 15 regular waves",
        "regular",
        tuple((h, t) for t, heights in _ITTC_HEIGHTS_M.items() for h in (0.5, *heights)),
    ),
    "ittc-irregular": Preset(
        "ITTC table 2: 5 seas", "bretschneider", ((1, 6), (2, 7), (3, 8), (4, 10), (5, 12))
    ),
}


@dataclass(frozen=True)
class Recipe:
    """All that decides a plan."""

    wave: str = ""  # the preset's, or else regular
    heights: Levels = ()
    periods: Levels = ()
    paired: bool = False  # the first height goes with the first period, and so on
    preset: str | None = None  # in place of heights and periods
    full_scale: bool = False
    models: tuple[bool, ...] = (True,)  # whether the model is in, for each stretch of the plan
    factors: dict[str, Levels] = field(default_factory=dict)  # by heading
    design: Design = "randomised"
    blocks: tuple[str, ...] = ()  # the factors that stay the same within a block
    count: int | None = None  # of a random design's conditions
    repeats: int = 3
    sequential: int | None = None  # by default two, if that leaves one to come later
    length_s: float | None = None
    seed: int = 1


def parse_levels(text: str, what: str) -> Levels:
    """Parse `1, 2, 3`, or `0,5; 1,5` with decimal commas. `8:16:2` is 8 to 16 in steps of 2."""
    gaps = ";" if ";" in text else r",\s+" if re.search(r",\s", text) else ","
    if ";" not in text and re.fullmatch(r"(?:[-\d.,:]*\d\s+)+[-\d.,:]+", text.strip()):
        gaps = r"\s+"
    levels = []
    for part in filter(None, map(str.strip, re.split(gaps, text))):
        if part.count(":") == 2 and not re.search("[A-Za-z]", part):
            first, last, step = (parse_number(each, what) for each in part.split(":"))
            if step <= 0 or not 0 <= (last - first) / step < MOST_CONDITIONS:
                raise InputError(f"{what}: write '{part}' as FROM:TO:STEP, upwards, like 8:16:2.")
            steps = range(int((last - first) / step + 1e-9) + 1)
            levels += [f"{round(first + n * step, 12):.10g}" for n in steps]
        else:
            levels.append(part.replace(",", ".") if re.fullmatch(r"-?\d+,\d+", part) else part)
    return tuple(levels)


def doubt_about_levels(text: str, what: str) -> str:
    """Say so if the commas of a list could as well be decimal commas, as in `1,5`; else ""."""
    text = text.strip()
    if not re.fullmatch(r"-?\d+(?:[,:]-?\d+)+", text) or "," not in text:
        return ""
    numbers = [int(part) for part in re.split("[,:]", text)]
    if ":" not in text and len(numbers) > 2 and numbers == sorted(set(numbers)):
        return ""
    return (
        f"{what}: the commas in '{text}' may be decimal commas, or may part the numbers. Write "
        "1.5 for one number, and 1; 5 for two."
    )


def typed_levels(text: str, what: str) -> Levels:
    """Parse levels as `parse_levels` does, but refuse any that could be read in two ways."""
    if doubt := doubt_about_levels(text, what):
        raise InputError(doubt)
    return parse_levels(text, what)


def offered_factors(rig: Rig) -> list[str]:
    """Return the headings that the analysis understands and that often change between runs."""
    keys = ("orifice_area_m2", "discharge_coefficient", "damping_pa_s_m3")
    own = [f"chamber.{chamber.name}.{key}" for chamber in rig.chambers for key in keys]
    own = list(keys) if len(rig.chambers) == 1 else own
    return [*own, "tank.depth_m", "direction [deg]", "spreading", "gamma", "repeat time [s]"]


def generate(recipe: Recipe, rig_text: str, onto: Sheet) -> Sheet:
    """Return the sheet `onto` with the design's rows added at its end."""
    rig = parse_rig(rig_text)
    sequential = _sequential(recipe)
    factors = _factors(recipe)
    sizes = [len(levels) for levels in factors]
    conditions = [
        {k: v for levels, n in zip(factors, chosen, strict=True) for k, v in levels[n].items()}
        for chosen in combinations(recipe.design, sizes, recipe.count, recipe.seed)
    ]
    columns = Sheet(tuple(conditions[0])).columns(rig)
    _refuse_doubles(columns)
    blocking = [_blocking(name, columns) for name in recipe.blocks]
    earlier = onto.check(rig_text).rows
    taken = {row.name for row in earlier}
    letter = _LETTERS.get(conditions[0]["wave"], "S")
    names = (name for n in count(1) if (name := f"{letter}{n:02d}") not in taken)
    rows: list[_Cells] = []
    blocks = max((int(row.block) for row in earlier if row.block.isdecimal()), default=0)
    for with_model in recipe.models:
        own = conditions if with_model else _without_model(conditions, columns)
        own = [
            cells | {"name": next(names), "model": "yes" if with_model else "no"} for cells in own
        ]
        keys = [tuple(cells.get(heading) for heading in blocking) for cells in own]
        visits = run_order(
            recipe.design, keys, recipe.repeats, sequential, recipe.seed + with_model
        )
        for visit in visits:
            rows.append(own[visit.condition] | {"repeats": str(visit.runs)})
            if blocking or recipe.design == "blocked":
                rows[-1]["block"] = str(blocks + visit.block + 1)
        blocks += visits[-1].block + 1
    rows[0]["notes"] = f"{recipe.design} design" + (
        "" if recipe.design == "factorial" else f" with seed {recipe.seed}"
    )
    made = sheet_of(rows)
    if problems := made.check(rig_text).problems:
        raise InputError(f"{problems[0].heading}: {problems[0].text}")
    base = onto if onto.headings else replace(onto, headings=made.headings)
    return base.with_sheet(len(base.rows), made, rig)


def sheet_of(rows: Sequence[_Cells]) -> Sheet:
    """Make a sheet with the usual columns, and the format version in each row to survive sorts."""
    own = (heading for cells in rows for heading in cells if heading != "notes")
    headings = (*dict.fromkeys((*HEADINGS, *own)), "notes")
    return Sheet(
        (*headings, "plan format"),
        tuple((*(cells.get(h, "") for h in headings), str(FORMAT_VERSION)) for cells in rows),
    )


def _sequential(recipe: Recipe) -> int:
    if not 1 <= recipe.repeats <= _MOST_REPEATS:
        raise InputError(f"Give from 1 to {_MOST_REPEATS} repeats, not {recipe.repeats}.")
    if recipe.count is not None and recipe.design != "random":
        raise InputError("Only a random design takes a count. Choose that, or leave the count out.")
    if recipe.sequential is None:
        return 2 if recipe.repeats > 2 else 1
    if not 1 <= recipe.sequential <= recipe.repeats:
        raise InputError(f"From 1 to all {recipe.repeats} of the repeats can be sequential.")
    return recipe.sequential


def _factors(recipe: Recipe) -> list[list[_Cells]]:
    """Return, for each factor, the cells of each of its levels."""
    preset = PRESETS[recipe.preset] if recipe.preset else None
    wave = recipe.wave or (preset.wave if preset else "regular")
    fixed = {"wave": wave, "scale": "full" if preset or recipe.full_scale else "model"}
    if recipe.length_s is not None:
        fixed["length [s]"] = f"{recipe.length_s:.10g}"
    factors, levels = [[fixed]], dict(recipe.factors)
    for heading in levels:
        if not heading.strip() or heading in (*HEADINGS, "block", "notes"):
            raise InputError(f"A factor cannot be named '{heading}'. Give it a name of its own.")
    given = recipe.heights or recipe.periods
    if wave in WORDS:
        if given or preset:
            raise InputError(f"'{wave}' takes no heights, periods or preset. Leave them out.")
    elif wave == "solitary":
        if recipe.periods or preset or not recipe.heights:
            raise InputError("A solitary wave has a height and no period. Give only heights.")
        levels = {"height [m]": recipe.heights} | levels
    elif preset and given:
        raise InputError("A preset has its own heights and periods. Give it, or give those.")
    elif preset:
        factors.append([_wave(f"{h:g}", f"{t:g}") for h, t in preset.heights_and_periods])
    elif not (recipe.heights and recipe.periods):
        raise InputError("Give the waves' heights and periods, or choose a preset.")
    elif recipe.paired:
        if len(recipe.heights) != len(recipe.periods):
            raise InputError("To pair heights with periods, give as many of each.")
        pairs = dict.fromkeys(zip(recipe.heights, recipe.periods, strict=True))
        factors.append([_wave(*pair) for pair in pairs])
    else:
        levels = {"height [m]": recipe.heights, "period [s]": recipe.periods} | levels
    for heading, values in levels.items():
        if not values:
            raise InputError(f"The factor '{heading}' has no levels. Give them like 1, 2, 3.")
        factors.append([{heading: value} for value in dict.fromkeys(values)])
    return factors


def _wave(height: str, period: str) -> _Cells:
    return {"height [m]": height, "period [s]": period}


def _refuse_doubles(columns: Sequence[PlanColumn]) -> None:
    """Refuse a factor that would be read as a main column. It may set a wave's lesser settings."""
    for column in columns:
        free = ("factor", "setting", "direction", "spreading", "gamma", "repeat time")
        if column.role not in free and column.heading not in HEADINGS:
            raise InputError(f"'{column.heading}' would be read as the {column.role}. Rename it.")


def _blocking(name: str, columns: Sequence[PlanColumn]) -> str:
    """Return the heading of the factor of this name."""
    for column in columns:
        bare = column.heading.partition("[")[0].strip()
        spellings = (column.heading, column.name, bare, column.name.rpartition(".")[2])
        if name.casefold() in map(str.casefold, spellings):
            return column.heading
    known = ", ".join(c.name for c in columns if c.role not in ("wave", "scale", "length"))
    raise InputError(f"There is no factor '{name}' to block by. Choose from: {known or 'none'}.")


def _without_model(conditions: Sequence[_Cells], columns: Sequence[PlanColumn]) -> list[_Cells]:
    """Return each wave once, without the model's factors, which mean nothing while it is out."""
    kept = [
        column.heading
        for column in columns
        if column.role != "factor" and not column.name.startswith(("chamber.", "take_", "model."))
    ]
    distinct = dict.fromkeys(tuple(cells[heading] for heading in kept) for cells in conditions)
    return [dict(zip(kept, values, strict=True)) for values in distinct]
