"""Reading a balance maker's matrix from a table."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from app.workflows.calibration.filing import applied_unit, raw_size
from app.workflows.preparing import operator_of
from config.errors import InputError
from config.rig import Rig
from daq.formats.tables import SmallTable, read_table
from daq.formats.tables.headings import split_unit
from processing.calibration.loads import COMPONENTS
from processing.calibration.record import Calibration, Curve, Reference

_NUMBER = re.compile(r"[^\w]*\d")
_SHAPE = "Give six rows, Fx to Mz, of six gains, one for each of the balance's channels."


def read_matrix(
    path: Path,
    rig: Rig,
    balance: str | None = None,
    *,
    inverse: bool = False,
    units: tuple[str, str] | None = None,
    reading_unit: str = "",
    reference: Reference | None = None,
) -> Calibration:
    """Read a balance's calibration. Rows are loads and columns readings; `inverse` swaps them.

    `units` are those of force and of moment; a load's label may state its own, as in `Fx (kN)`.
    """
    names = balance_channels(rig, balance)
    table = read_table(path)
    if len(table.rows) != 6:
        raise InputError(f"{path} has {len(table.rows)} rows of numbers. {_SHAPE}")
    labels, columns, offset = _columns(table)
    gains = np.array([table.numbers(column + 1) for column in columns]).T
    headings = [table.names[column] for column in columns]
    loads, readings = (headings, labels) if inverse else (labels, headings)
    if (
        not inverse
        and any(labels)
        and places_of(headings, COMPONENTS)
        and not places_of(labels, names, COMPONENTS)
    ):
        raise InputError(
            f"{path} has the loads as its columns. If it gives the readings for a unit load, "
            "import it as an inverse matrix; if not, swap its rows and columns."
        )
    if inverse and offset is not None:
        raise InputError(f"{path} has offsets, which an inverse matrix cannot. Remove that column.")
    if np.linalg.cond(gains / np.maximum(np.abs(gains).max(axis=1, keepdims=True), 1e-300)) > 1e8:
        raise InputError(f"The matrix in {path} is singular. Look for a repeated or empty row.")
    if inverse:
        gains = np.linalg.inv(gains)
    rows = places_of(loads, COMPONENTS, names) or list(range(6))
    for place, label in enumerate(loads):
        key = _key(split_unit(label)[0])
        if key in map(_key, COMPONENTS) and key != _key(COMPONENTS[rows.index(place)]):
            raise InputError(f"{path} has '{label}' out of place. Name each of Fx to Mz once.")
    inputs = places_of(readings, names, COMPONENTS) or _by_number(readings)
    offsets = np.zeros(6) if offset is None else table.numbers(offset + 1)
    raw = [
        raw_size(rig.channel(name), split_unit(readings[place])[1] or reading_unit)
        for name, place in zip(names, inputs, strict=True)
    ]
    curves = []
    for index, (name, row) in enumerate(zip(names, rows, strict=True)):
        unit = split_unit(loads[row])[1] or (units or ("N", "N·m"))[index // 3]
        size = applied_unit(rig, rig.channel(name), unit).size
        curves.append(
            Curve(tuple((size * np.append(offsets[row], gains[row, inputs] / raw)).tolist()))
        )
    return Calibration(
        names,
        tuple(curves),
        datetime.now(UTC),
        reference=reference,
        operator=operator_of(rig),
        note=f"A maker's matrix, from {path.name}.",
    )


def balance_channels(rig: Rig, name: str | None) -> tuple[str, ...]:
    """Return the channels of the named balance, or of the rig's only one."""
    found = [balance for balance in rig.balances if name in (None, balance.name)]
    if len(found) == 1:
        return found[0].channels
    if not rig.balances:
        raise InputError("The rig has no [[balance]]. Add one, with its six channels.")
    raise InputError(f"Name one of the rig's balances: {', '.join(b.name for b in rig.balances)}.")


def _columns(table: SmallTable) -> tuple[list[str], list[int], int | None]:
    """Return the rows' labels, the six columns of gains, and any column of offsets."""
    filled = [i for i in range(len(table.names)) if any(row.cells[i] for row in table.rows)]
    worded = [i for i in filled if not any(_NUMBER.match(row.cells[i]) for row in table.rows)]
    offset = next((i for i in filled if re.match(r"offset|bias|zero", table.names[i], re.I)), None)
    columns = [index for index in filled if index not in (*worded, offset)]
    if len(columns) != 6:
        raise InputError(
            f"{table.source} has {len(columns)} columns of numbers. {_SHAPE} Head any column of "
            "offsets 'offset'."
        )
    labels = [row.cells[worded[0]] if worded else "" for row in table.rows]
    return labels, columns, offset


def places_of(labels: Sequence[str], *namings: Sequence[str]) -> list[int]:
    """Return each name's index among the labels, for the first naming that fits; else []."""
    keys = [_key(split_unit(label)[0]) for label in labels]
    for naming in namings:
        wanted = [_key(name) for name in naming]
        if sorted(keys) == sorted(wanted):
            return [keys.index(key) for key in wanted]
    return []


def _by_number(labels: Sequence[str]) -> list[int]:
    """Return the order of labels such as V1 to V6. Labels without numbers keep their order."""
    numbers = [re.findall(r"\d+", split_unit(label)[0]) for label in labels]
    if not all(numbers):
        return list(range(6))
    return sorted(range(6), key=lambda place: int(numbers[place][-1]))


def _key(label: str) -> str:
    """Normalise a label for comparison. Makers also call the moments Tx, Ty and Tz."""
    return re.sub(r"^t(?=[xyz]$)", "m", re.sub(r"[\s_]", "", label).casefold())
