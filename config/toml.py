"""Reading a user's TOML into a validated model, with errors that name file, key and fix."""

import tomllib
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from config.errors import InputError

_Model = TypeVar("_Model", bound=BaseModel)


def parse_toml(text: str, model: type[_Model], source: str) -> _Model:
    """`source` names the file in errors."""
    try:
        document = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(
            f"{source} is not valid TOML: {error}. Text needs straight double quotes, numbers "
            "need a decimal point, and each key may stand once."
        ) from error
    version = document.get("format_version")
    known = model.model_fields.get("format_version")
    if known and isinstance(version, int) and version > known.default:
        raise InputError(f"{source} has the newer format {version}. Update tankdaq to read it.")
    try:
        return model.model_validate(document)
    except ValidationError as error:
        raise InputError(_explain(error, document, source)) from error


def _explain(error: ValidationError, document: dict[str, Any], source: str) -> str:
    problem = error.errors()[0]
    place: list[str] = []
    node: Any = document
    for step in problem["loc"]:
        if isinstance(step, int) and isinstance(node, list) and step < len(node):
            node = node[step]
            name = node.get("name") if isinstance(node, dict) else None
            place[-1] += f" '{name}'" if name else f" number {step + 1}"
        elif isinstance(node, dict):
            node = node.get(step)
            place.append(str(step))
    if problem["type"] == "value_error":
        cause = problem["msg"].removeprefix("Value error, ")
    elif problem["type"] == "missing":
        cause = "this is required; add it"
    elif problem["type"] == "tuple_type":
        cause = "this must be a list: [one, two] for values, or [[double brackets]] for sections"
    else:
        cause = f"{problem['msg'].replace('Input', 'this', 1)}, not {problem['input']!r}"
    return f"{', '.join([source, *place])}: {cause}{'' if cause.endswith('?') else '.'}"
