"""A pre-test budget as tables of text, which are read from its file and written back into it."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, get_args

import tomlkit

from config.distribution import HALF_WIDTHS, Shape
from config.errors import InputError
from config.pretest import Input, PretestBudget
from config.text import parse_number

Rows = Sequence[Sequence[str]]
_STANDARD, _HALF_WIDTH = "standard", "half-width"
BUDGET_HEADINGS = {
    "Inputs": ("Name", "Value", "Unit", "Uncertainty", "Given as", "Distribution", "dof", "Type"),
    "Equations": ("Name", "Reported", "Unit", "Formula"),
    "Correlations": ("Inputs", "Correlation r"),
    "Sweep": ("Input to vary", "Its values", "Results to compare"),
    "Sweep's cases": ("Case", "Input", "Its standard uncertainty"),
}
BUDGET_CHOICES = {
    "Given as": (_STANDARD, _HALF_WIDTH),
    "Distribution": get_args(Shape),
    "Type": ("B", "A"),
    "Reported": ("yes", "no"),
}


def budget_rows(budget: PretestBudget) -> dict[str, Rows]:
    """Return the rows of each of the tables that `BUDGET_HEADINGS` names."""
    units, sweep = budget.units, budget.sweep
    equations = (("no", budget.definitions), ("yes", budget.outputs))
    return {
        "Inputs": [_input_row(n, each, units.get(n, "")) for n, each in budget.inputs.items()],
        "Equations": [
            (name, reported, units.get(name, ""), formula)
            for reported, formulas in equations
            for name, formula in formulas.items()
        ],
        "Correlations": [("; ".join(each.inputs), _text(each.r)) for each in budget.correlations],
        "Sweep": [(sweep.input, _text(*sweep.values), "; ".join(sweep.outputs))] if sweep else [],
        "Sweep's cases": [
            (case.name, name, _text(u))
            for case in (sweep.cases if sweep else ())
            for name, u in case.u.items() or [("", None)]
        ],
    }


def with_rows(text: str, tables: Mapping[str, Rows]) -> str:
    """Return a budget file's text with these tables. What is unchanged keeps its comments."""
    inputs, equations = tables["Inputs"], tables["Equations"]
    names = [row[0] for row in (*inputs, *equations)]
    if not all(names):
        raise InputError("An input or an equation has no name. Give it one, or remove its row.")
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"'{twice[0]}' is there twice. Give each quantity its own name.")
    outputs = {name: formula for name, reported, _, formula in equations if reported != "no"}
    if not (inputs and outputs):
        raise InputError("A budget needs an input, and an equation that is reported.")
    known = [row[0] for row in inputs]
    sections = {
        "inputs": {row[0]: _input(*row) for row in inputs},
        "definitions": {row[0]: row[3] for row in equations if row[0] not in outputs},
        "outputs": outputs,
        "units": {row[0]: row[2] for row in (*inputs, *equations) if row[2]},
        "correlation": [_correlation(row[0], row[1], known) for row in tables["Correlations"]],
        "sweep": _sweep(tables["Sweep"], tables["Sweep's cases"], known, list(outputs)),
    }
    document: Any = tomlkit.parse(text)
    for key, new in sections.items():
        old = document.get(key)
        if not new:
            document.pop(key, None)
        elif isinstance(new, dict) and key != "sweep":
            _update(document.setdefault(key, tomlkit.table()), new)
        elif old is None or old.unwrap() != new:
            document.pop(key, None)
            document[key] = new
    return tomlkit.dumps(document)


def _update(table: Any, new: Mapping[str, Any]) -> None:
    for name in [name for name in table if name not in new]:
        del table[name]
    for name, value in new.items():
        if isinstance(value, dict):
            if name in table and Input.model_validate(table.unwrap()[name]) == Input(**value):
                continue
            table[name] = tomlkit.inline_table()
            table[name].update(value)
        elif table.get(name) != value:
            table[name] = value


def _text(*numbers: float | None) -> str:
    return "; ".join(f"{number:.15g}" for number in numbers if number is not None)


def _parts(text: str) -> list[str]:
    return [part for part in re.split(r"\s*;\s*|,?\s+", text.strip()) if part]


def _input_row(name: str, given: Input, unit: str) -> tuple[str, ...]:
    if given.observations or given.u == 0:
        return (name, _text(*given.observations or [given.value]), unit, *[""] * 5)
    way = _STANDARD if given.half_width is None else _HALF_WIDTH
    spread = (_text(given.u, given.half_width), way, given.distribution, _text(given.dof))
    return (name, _text(given.value), unit, *spread, given.type)


def _input(
    name: str, value: str, _: str, size: str, way: str, shape: str, dof: str, evaluation: str
) -> float | dict[str, Any]:
    values = [parse_number(part, f"The value of {name}") for part in _parts(value) or [""]]
    if len(values) > 1:
        if size:
            raise InputError(f"The readings of {name} give its uncertainty. Leave that empty.")
        return {"observations": values}
    if not size:
        return values[0]
    shape = shape or ("rectangular" if way == _HALF_WIDTH else "normal")
    found: dict[str, Any] = {"value": values[0], "distribution": shape}
    if way == _HALF_WIDTH and shape not in HALF_WIDTHS:
        raise InputError(f"{name}: a {shape} distribution has no half-width. Choose 'standard'.")
    if (spread := parse_number(size, f"The uncertainty of {name}")) < 0:
        raise InputError(f"The uncertainty of {name} cannot be negative.")
    found["half_width" if way == _HALF_WIDTH else "u"] = spread
    if dof or shape == "t":
        found["dof"] = parse_number(dof, f"The dof of {name}")
        if found["dof"] < 1:
            raise InputError(f"The dof of {name} must be 1 or more.")
    return found | ({"type": "A"} if evaluation == "A" else {})


def _among(names: Sequence[str], known: Sequence[str], what: str) -> list[str]:
    if unknown := [name for name in names if name not in known]:
        raise InputError(f"'{unknown[0]}' is not one of the {what}: {', '.join(known)}.")
    return list(names)


def _correlation(inputs: str, r: str, known: Sequence[str]) -> dict[str, Any]:
    found: dict[str, Any] = {"inputs": _among(_parts(inputs), known, "inputs")}
    if r:
        found["r"] = parse_number(r, "A correlation")
    if len(found["inputs"]) < 2 or abs(found.get("r", 0)) > 1:
        raise InputError("A correlation needs two inputs or more, and an r from −1 to 1.")
    return found


def _sweep(rows: Rows, cases: Rows, known: Sequence[str], outputs: Sequence[str]) -> dict[str, Any]:
    if not rows:
        return {}
    (name, values, compared), *others = rows
    if others or not values:
        raise InputError("A sweep varies one input. Give it one row, with its values.")
    found: dict[str, Any] = {
        "input": _among([name], known, "inputs")[0],
        "values": [parse_number(part, "A value of the sweep") for part in _parts(values)],
    }
    if compared:
        found["outputs"] = _among(_parts(compared), outputs, "reported equations")
    sizes: dict[str, dict[str, float]] = {}
    for case, varied, u in cases:
        own = sizes.setdefault(case or "Unnamed", {})
        if varied or u:
            own[_among([varied], known, "inputs")[0]] = parse_number(
                u, f"The uncertainty in {case}"
            )
    return found | ({"case": [{"name": n, "u": u} for n, u in sizes.items()]} if sizes else {})
