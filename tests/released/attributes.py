"""Lists and follows the attribute paths of all that `app.notebook` returns.

In a path, `[*]` is any item of a sequence or value of a mapping, `[keys]` is any key of a mapping,
`()` is a call with no arguments, and `(key)` is a call with the key of the period. The names of
classes and modules are not recorded, so they are free to change.
"""

import ast
import inspect
import re
import sys
from collections.abc import Mapping
from contextlib import contextmanager
from dataclasses import is_dataclass
from datetime import datetime
from numbers import Number
from pathlib import Path

import numpy as np
from pydantic import BaseModel

from app import notebook
from tests.reference.campaign import ANALYSES

_SAMPLE = Path(__file__).parents[1] / "samples" / "run-v1.h5"
_STEP = re.compile(r"\.\w+|\[.*?\]|\(\w*\)")
_KINDS = {
    "flag": bool | np.bool_,
    "number": Number,
    "text": str,
    "array": np.ndarray,
    "time": datetime,
    "path": Path,
    "mapping": Mapping,
    "sequence": list | tuple,
    "set": set | frozenset,
}
_KEYED = re.compile(r"\w+\.(quantities|budgets|bands|runs\[\*\]\.measures)")


@contextmanager
def roots(folder):
    """Yield the objects at which the paths start, by their names."""
    patterns = {
        "regular": ANALYSES["regular-paired"],
        "sea": ANALYSES["sea-paired"],
        "decay": ANALYSES["decay-repeats"],
        "directional": ANALYSES["direction-two-systems"],
        "oblique": "array/runs/0003-*",
    }
    found = {
        name: notebook.analyse(*(p for word in words.split() for p in sorted(folder.glob(word))))
        for name, words in patterns.items()
    }
    with (
        notebook.open_run(next(folder.glob("preset/runs/0001-*.h5"))) as run,
        notebook.open_run(_SAMPLE) as sample,
    ):
        yield {"notebook": notebook, "run": run, "sample": sample, **found}


def follow(objects, path):
    """Return every object that a path leads to. There is none if the path is broken."""
    root = re.match(r"\w+", path)[0]
    values = [objects[root]]
    for step in _STEP.findall(path):
        values = [found for value in values for found in _step(value, step)]
    return values


def _step(value, step):
    if value is None:
        return []
    if step[0] == ".":
        return [getattr(value, step[1:])] if hasattr(value, step[1:]) else []
    if step[0] == "(":
        try:
            return [value(("period", "")) if step == "(key)" else value()]
        except ValueError:  # a method for one channel's spectrum refuses that of all channels
            return []
    if step == "[*]":
        return list(value.values() if isinstance(value, Mapping) else value)
    if step == "[keys]":
        return list(value)
    key = ast.literal_eval(step[1:-1])
    return [value[key]] if key in value else []


def describe(value):
    """Return the kind of a value, or the parameters of a function."""
    if value is None:
        return "any"
    if inspect.isclass(value):
        return "class"
    if callable(value):
        parameters = inspect.signature(value).parameters.values()
        return f"function({'; '.join(map(_parameter_text, parameters))})"
    return next((name for name, kind in _KINDS.items() if isinstance(value, kind)), "object")


def _parameter_text(parameter):
    bare = parameter.replace(annotation=parameter.empty)
    return f"keyword {bare}" if parameter.kind is parameter.KEYWORD_ONLY else str(bare)


def fits(value, released):
    """Tell whether a value can still be used as its released description says."""
    if released.startswith("in "):
        return released == f"in {getattr(value, 'unit', None)!r}"
    found = describe(value)
    if not (found.startswith("function(") and released.startswith("function(")):
        return released in ("any", found)
    old, new = (
        re.findall(r"[^; ][^;]*", text[len("function(") : -1]) for text in (released, found)
    )
    # A parameter that was required may gain a default.
    new = [text.partition("=")[0] if text.partition("=")[0] in old else text for text in new]
    in_order = [text for text in old if not text.startswith("keyword ")]
    return (
        new[: len(in_order)] == in_order
        and set(old) <= set(new)
        and all("=" in text or text[0] == "*" for text in set(new) - set(old))
    )


def attribute_facts(objects):
    """Return a line for each path. The attributes of the rig are listed where first met."""
    facts, listed = set(), set()
    for name, root in objects.items():
        queue = [(name, [root], ())]
        for path, values, above in queue:
            facts |= {f"{path}: {describe(value)}" for value in values}
            if path.endswith("]") and "'" in path:
                units = [value.unit for value in values if hasattr(value, "unit")]
                facts |= {f"{path}: in {unit!r}" for unit in units}
                continue
            # Results lead back to themselves, and most of them lead to the rig.
            values = [v for v in values if type(v) not in above and type(v) not in listed]
            listed |= {type(v) for v in values if isinstance(v, BaseModel) and name != "run"}
            above += tuple({type(v) for v in values if is_dataclass(v)})
            for step in sorted({step for value in values for step in _steps(value, path)}):
                if found := [part for value in values for part in _step(value, step)]:
                    queue.append((path + step, found, above))
    return facts


def _steps(value, path):
    kind = describe(value)
    if value is notebook:
        yield from (f".{name}" for name in notebook.__all__)
    elif (kind == "function()" and not path.endswith(".close")) or path.endswith(".read"):
        yield "()"
    elif kind == "function(key)":
        yield "(key)"
    elif kind == "mapping":
        yield "[*]"
        if _KEYED.fullmatch(path):
            yield from (f"[{key[0]!r}, {key[1]!r}]" for key in value)
        if path.endswith(".quantities"):
            yield "[keys]"
    elif kind == "sequence" and not hasattr(value, "_fields"):
        yield "[*]"
    elif kind in ("object", "sequence") and type(value).__module__ not in sys.stdlib_module_names:
        inherited = {n for base in (BaseModel, tuple) if isinstance(value, base) for n in dir(base)}
        yield from (f".{n}" for n in dir(value) if n[0] != "_" and n not in inherited)
