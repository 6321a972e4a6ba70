"""A user's equations, read as arithmetic. Their text is parsed and never executed."""

import ast
import difflib
import graphlib
import math
import re
import warnings
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from config.errors import InputError
from processing.arrays import Floats

_MOST_CHARACTERS = 2000
_MOST_STEPS = 400
_CONSTANTS = {"pi": math.pi, "π": math.pi}


class _Operation(NamedTuple):
    apply: np.ufunc
    slopes: Callable[..., tuple[Any, ...]]  # the partial derivative by each argument


_OPERATORS = {
    ast.Add: _Operation(np.add, lambda a, b: (1, 1)),
    ast.Sub: _Operation(np.subtract, lambda a, b: (1, -1)),
    ast.Mult: _Operation(np.multiply, lambda a, b: (b, a)),
    ast.Div: _Operation(np.divide, lambda a, b: (1 / b, -a / b**2)),
    ast.Pow: _Operation(np.power, lambda a, b: (b * a ** (b - 1), a**b * np.log(a))),
    ast.USub: _Operation(np.negative, lambda a: (-1,)),
    ast.UAdd: _Operation(np.positive, lambda a: (1,)),
}
_FUNCTIONS = {
    "sqrt": _Operation(np.sqrt, lambda a: (0.5 / np.sqrt(a),)),
    "exp": _Operation(np.exp, lambda a: (np.exp(a),)),
    "log": _Operation(np.log, lambda a: (1 / a,)),
    "log10": _Operation(np.log10, lambda a: (1 / (a * np.log(10)),)),
    "sin": _Operation(np.sin, lambda a: (np.cos(a),)),
    "cos": _Operation(np.cos, lambda a: (-np.sin(a),)),
    "tan": _Operation(np.tan, lambda a: (1 / np.cos(a) ** 2,)),
    "asin": _Operation(np.arcsin, lambda a: (1 / np.sqrt(1 - a**2),)),
    "acos": _Operation(np.arccos, lambda a: (-1 / np.sqrt(1 - a**2),)),
    "atan": _Operation(np.arctan, lambda a: (1 / (1 + a**2),)),
    "atan2": _Operation(np.arctan2, lambda a, b: (b / (a**2 + b**2), -a / (a**2 + b**2))),
    "sinh": _Operation(np.sinh, lambda a: (np.cosh(a),)),
    "cosh": _Operation(np.cosh, lambda a: (np.sinh(a),)),
    "tanh": _Operation(np.tanh, lambda a: (1 - np.tanh(a) ** 2,)),
    "abs": _Operation(np.abs, lambda a: (np.sign(a),)),
    "sign": _Operation(np.sign, lambda a: (0,)),
    "min": _Operation(np.minimum, lambda a, b: (a <= b, a > b)),
    "max": _Operation(np.maximum, lambda a, b: (a >= b, a < b)),
}
_FUNCTIONS["ln"] = _FUNCTIONS["log"]
_ALLOWED = f"Use numbers, names, + - * / **, brackets and {', '.join(_FUNCTIONS)}."
# A number is matched first, so that the e of 1e-3 is not taken for a name.
_WORD = re.compile(r"((?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)|([^\W\d]\w*)")

# In postfix order: a number, a name, or an operation on the values before it.
_Step = float | str | _Operation


class Equations:
    def __init__(self, equations: Mapping[str, str], inputs: Collection[str]) -> None:
        known = {*inputs, *equations}
        programs = {name: _compile(name, text, known) for name, text in equations.items()}
        self._uses = {
            name: {step for step in program if isinstance(step, str)}
            for name, program in programs.items()
        }
        try:
            order = list(graphlib.TopologicalSorter(self._uses).static_order())
        except graphlib.CycleError as error:
            raise InputError(
                f"The definitions are circular: {' needs '.join(reversed(error.args[1]))}. "
                "Make one of them an input."
            ) from error
        self._programs = {name: programs[name] for name in order if name in programs}
        for name in self._programs:
            self._uses[name] = {
                i for used in self._uses[name] for i in self._uses.get(used, [used])
            }
        self.steps = sum(map(len, programs.values()))

    def inputs_of(self, name: str) -> set[str]:
        return self._uses[name]

    def evaluate(self, inputs: Mapping[str, Floats | float]) -> dict[str, Floats | float]:
        """Return the value of every quantity, with NaN or infinity where the arithmetic fails."""
        return self._run(inputs, float, lambda operation, values: operation.apply(*values))

    def differentiate(self, inputs: Mapping[str, float], varied: list[str]) -> dict[str, Any]:
        """Return every quantity's value and its exact derivatives by the `varied` inputs."""

        def chain(operation: _Operation, pairs: list[Any]) -> Any:
            values = [np.float64(value) for value, _ in pairs]
            # A slope that is undefined does no harm where its argument is fixed.
            terms = zip(operation.slopes(*values), pairs, strict=True)
            return operation.apply(*values), sum(np.where(g != 0, s * g, 0) for s, (_, g) in terms)

        seeds = {n: (v, np.array([n == each for each in varied], float)) for n, v in inputs.items()}
        return self._run(seeds, lambda number: (number, np.zeros(len(varied))), chain)

    def _run(
        self,
        inputs: Mapping[str, Any],
        constant: Callable[[float], Any],
        operate: Callable[[_Operation, list[Any]], Any],
    ) -> dict[str, Any]:
        known = dict(inputs)
        with np.errstate(all="ignore"):
            for name, program in self._programs.items():
                stack: list[Any] = []
                for step in program:
                    if isinstance(step, _Operation):
                        stack[-step.apply.nin :] = [operate(step, stack[-step.apply.nin :])]
                    else:
                        stack.append(known[step] if isinstance(step, str) else constant(step))
                known[name] = stack[0]
        return known


def _compile(name: str, text: str, known: set[str]) -> list[_Step]:
    too_long = InputError(
        f"The equation for '{name}' is too long (the most is {_MOST_CHARACTERS} characters and "
        f"{_MOST_STEPS} terms). Split it into steps under [definitions]."
    )
    if len(text) > _MOST_CHARACTERS:
        raise too_long
    # Words are swapped for placeholders, so that a quantity may be called lambda.
    words: dict[str, str | float] = {}

    def placeholder(match: re.Match[str]) -> str:
        key = f"w{len(words)}"
        words[key] = match[2] or float(match[1])
        return f" {key} "

    plain = _WORD.sub(placeholder, text.translate(str.maketrans("−×·\n", "-** "))).replace(
        "^", "**"
    )
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(plain.strip().replace("#", "?"), mode="eval").body
        if len(words) > _MOST_STEPS:
            raise too_long
        return list(_steps(tree, words, known, name))
    except (RecursionError, MemoryError) as error:
        raise too_long from error
    except (SyntaxError, ValueError) as error:
        shown = text if len(text) < 80 else f"{text[:77]}..."
        raise InputError(f"'{name} = {shown}' is not arithmetic. {_ALLOWED}") from error


def _steps(
    node: ast.expr, words: dict[str, str | float], known: set[str], name: str
) -> Iterator[_Step]:
    match node:
        case ast.Name(id=key):
            word = words[key]
            if isinstance(word, str) and word not in known and word not in _CONSTANTS:
                near = difflib.get_close_matches(word, known, n=1)
                fix = f"Did you mean '{near[0]}'?" if near else "Add it under [inputs]."
                raise InputError(f"The equation for '{name}' uses the unknown name '{word}'. {fix}")
            yield word if isinstance(word, float) or word in known else _CONSTANTS[word]
            return
        case ast.BinOp(left, operator, right) if type(operator) in _OPERATORS:
            operation, arguments = _OPERATORS[type(operator)], [left, right]
        case ast.UnaryOp(sign, operand) if type(sign) in _OPERATORS:
            operation, arguments = _OPERATORS[type(sign)], [operand]
        case ast.Call(ast.Name(id=key), arguments, []) if words[key] in _FUNCTIONS:
            operation = _FUNCTIONS[str(words[key])]
            if len(arguments) != operation.apply.nin:
                raise InputError(
                    f"In the equation for '{name}', {words[key]} takes {operation.apply.nin} "
                    f"argument(s), not {len(arguments)}. Numbers need a decimal point."
                )
        case _:
            raise ValueError(node)
    for argument in arguments:
        yield from _steps(argument, words, known, name)
    yield operation
