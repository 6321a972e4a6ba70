"""Fitting a balance's matrix to a table of applied loads and readings."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from app.workflows.calibration.filing import applied_unit, from_points, raw_size
from app.workflows.calibration.matrix import balance_channels, places_of
from config.errors import InputError
from config.rig import Rig
from config.units import recognise_unit, si_factor
from daq.formats.tables import SmallTable
from daq.formats.tables.headings import split_unit
from processing.arrays import Floats
from processing.calibration.fit import Fit, fit_matrix
from processing.calibration.loads import COMPONENTS, missing_load
from processing.calibration.record import Calibration, Reference


@dataclass(frozen=True)
class TableColumns:
    """Some columns of a table, in its own units."""

    names: list[str]
    units: list[str]
    values: Floats  # rows by columns


@dataclass(frozen=True)
class BalanceFit:
    """The fit of each applied component to all the readings."""

    source: str
    readings: TableColumns
    applied: TableColumns
    fits: list[Fit]


def _columns(table: SmallTable, indices: Sequence[int]) -> TableColumns:
    return TableColumns(
        [split_unit(table.names[index])[0] or f"column {index + 1}" for index in indices],
        [table.units[index] for index in indices],
        np.column_stack([table.numbers(index + 1) for index in indices]),
    )


def _missing(applied: TableColumns) -> str:
    order = places_of(applied.names, COMPONENTS)
    if not order:
        return missing_load(applied.values, applied.names)
    known = [recognise_unit(unit) for unit in applied.units]
    sizes = [si_factor(unit[1], unit[0]) if unit else 1.0 for unit in known]
    return missing_load((applied.values * sizes)[:, order])


def fit_balance(table: SmallTable, reading: Sequence[str], applied: Sequence[str]) -> BalanceFit:
    """Fit the applied columns to the reading columns. Refuse loads that leave it undetermined."""
    indices = [table.index(column) for column in (*reading, *applied)]
    if twice := [index for index in indices if indices.count(index) > 1]:
        raise InputError(
            f"Column {twice[0] + 1} of {table.source} is named twice. Name each column once, "
            "under either --reading or --applied."
        )
    if len(reading) < len(applied):
        raise InputError(
            f"{len(applied)} loads cannot be told from fewer readings. Name at least "
            f"{len(applied)} columns after --reading, with commas between them."
        )
    x, y = _columns(table, indices[: len(reading)]), _columns(table, indices[len(reading) :])
    if missing := _missing(y):
        raise InputError(f"{table.source} does not determine the matrix. {missing}")
    if flat := [name for name, own in zip(x.names, x.values.T, strict=True) if not np.ptp(own)]:
        raise InputError(
            f"{table.source}: the readings of {', '.join(flat)} are equal at every load. Check "
            "that each is connected."
        )
    try:
        return BalanceFit(table.source, x, y, fit_matrix(x.values, y.values))
    except InputError as error:
        raise InputError(f"{table.source}: {error}") from error


def balance_calibration(
    found: BalanceFit,
    rig: Rig,
    balance: str | None,
    units: tuple[str, str] | None,
    reading_unit: str,
    reference: Reference | None,
) -> Calibration:
    """Return the fit as the calibration of a rig's balance, with all its points.

    Columns that are named as the balance's channels, or Fx to Mz, may be in any order. `units`, of
    force and of moment, are for columns that state none.
    """
    names, x, y = balance_channels(rig, balance), found.readings, found.applied
    if not len(x.names) == len(y.names) == len(names):
        raise InputError(
            f"The balance has {len(names)} channels, {', '.join(names)}. To file its matrix, name "
            "a reading for each, and the loads Fx to Mz."
        )
    in_order = list(range(len(names)))
    inputs = places_of(x.names, names, COMPONENTS) or in_order
    loads = places_of(y.names, COMPONENTS, names) or in_order
    raw, applied = [], []
    for index, (name, i, j) in enumerate(zip(names, inputs, loads, strict=True)):
        channel, unit = rig.channel(name), y.units[j] or (units or ("N", "N·m"))[index // 3]
        raw.append(x.values[:, i] * raw_size(channel, reading_unit or x.units[i]))
        applied.append(applied_unit(rig, channel, unit).in_si(y.values[:, j]))
    made = from_points(rig, names, np.column_stack(raw), np.column_stack(applied), reference)
    return replace(made, note=f"Fitted to {Path(found.source).name}.")
