"""A campaign's `plan.csv`, which a spreadsheet may change at any time."""

import csv
import io
import unicodedata
from pathlib import Path

from app.workflows.plan.sheet import Sheet, parse_sheet
from config.errors import InputError
from config.plan import Plan
from config.text import read_text
from daq.campaign import Campaign
from daq.formats.tables.table import small_sheets
from daq.formats.tables.workbook import is_workbook
from daq.storage import replace_file

_MOST_LISTED = 5


def read_sheet(path: Path) -> Sheet:
    """Read a plan's sheet. Return an empty one if there is no such file."""
    return parse_sheet(read_text(path), str(path)) if path.exists() else Sheet()


def read_any_sheet(path: Path) -> Sheet:
    """Read a plan that was written elsewhere: text, or the first sheet of a workbook with one."""
    if not is_workbook(path):
        return parse_sheet(read_text(path), str(path))
    refusals = []
    for rows in small_sheets(path):
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(rows)
        try:
            if (sheet := parse_sheet(text.getvalue(), str(path))).rows:
                return sheet
        except InputError as error:
            refusals.append(error)
    raise refusals[0] if refusals else InputError(f"{path} is empty. Check that it was saved.")


def write_sheet(path: Path, sheet: Sheet, over: Sheet) -> Sheet:
    """Save `sheet`, and return it as it will be read back.

    `over` is the sheet that was edited. If the file now holds another, raise InputError.
    """
    data = sheet.data()
    text = data.decode("utf-8-sig").replace("\r\n", "\n").replace("\r", "\n")
    saved = parse_sheet(unicodedata.normalize("NFC", text), str(path))
    if read_sheet(path) != over:
        raise InputError(
            f"{path.name} was changed in another program, and is kept as it was saved there. "
            "Make this change again."
        )
    replace_file(path, data)
    return saved


def set_aside(path: Path) -> Path:
    """Keep a copy of a plan that is about to be replaced."""
    number = 1
    while (copy := path.with_stem(f"{path.stem}-replaced-{number}")).exists():
        number += 1
    replace_file(copy, path.read_bytes())
    return copy


def load_plan(campaign: Campaign) -> Plan:
    """Load the campaign's plan, with no rows if it has none. A wrong cell raises InputError."""
    campaign.rig()  # so that a wrong rig is named by its path
    plan = read_sheet(campaign.plan_path).check(campaign.rig_text())
    require_sound(plan, str(campaign.plan_path))
    return plan


def require_sound(plan: Plan, source: str) -> None:
    lines = [f"{source}, {problem}" for problem in plan.problems[:_MOST_LISTED]]
    if (more := len(plan.problems) - _MOST_LISTED) > 0:
        lines.append(f"{more} more row{' is' if more == 1 else 's are'} wrong.")
    if lines:
        raise InputError("\n".join(lines))
