"""The budget file: a user's own equations and inputs, for planning before a test."""

import math
import statistics
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from config.distribution import Spread
from config.errors import InputError
from config.toml import Name, NonNegative, Section, parse_toml

MOST_CHARACTERS = 200_000


class Input(Spread):
    """A value with its uncertainty. A bare number is exact; `observations` give a Type A input."""

    value: float
    observations: tuple[float, ...] = ()
    type: Literal["A", "B"] = "B"

    @model_validator(mode="before")
    @classmethod
    def _complete(cls, given: Any) -> Any:
        if isinstance(given, int | float):
            return {"value": given, "u": 0.0}
        if not isinstance(given, dict):
            return given
        if given.get("dof") == math.inf:
            given = {key: value for key, value in given.items() if key != "dof"}
        if "observations" not in given:
            return given
        seen = given["observations"]
        if len(given) > 1:
            raise ValueError("observations give the value and its uncertainty; remove other keys")
        if not (isinstance(seen, list) and len(seen) > 1 and all(map(_is_number, seen))):
            raise ValueError("observations must be a list of two or more numbers")
        u = statistics.stdev(seen) / math.sqrt(len(seen))
        mean = statistics.fmean(seen)
        return given | {
            "value": mean,
            "distribution": "t",
            "u": u,
            "dof": len(seen) - 1,
            "type": "A",
        }


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and abs(value) < 1e150


class Correlation(Section):
    """A correlation `r` between each pair of inputs. Without `r`, their observations give it."""

    inputs: tuple[Name, ...] = Field(min_length=2)
    r: float | None = Field(None, ge=-1, le=1)


class Case(Section):
    """Other standard uncertainties for some inputs, such as those of a better sensor."""

    name: Name
    u: dict[str, NonNegative] = Field(default_factory=dict)


class Sweep(Section):
    """A list of values of one input, for each of which the budget is computed again."""

    input: Name
    values: tuple[float, ...] = Field(min_length=1, max_length=100)
    outputs: tuple[Name, ...] = ()  # the outputs to compare; by default all
    cases: tuple[Case, ...] = Field((), alias="case", max_length=12)


class PretestBudget(Section):
    format_version: Literal[1] = 1
    title: str = ""
    inputs: dict[str, Input] = Field(min_length=1, max_length=200)
    # Intermediate quantities, which outputs may use but which are not reported.
    definitions: dict[str, str] = Field(default_factory=dict, max_length=200)
    outputs: dict[str, str] = Field(min_length=1, max_length=50)
    units: dict[str, str] = Field(default_factory=dict)  # labels only
    correlations: tuple[Correlation, ...] = Field((), alias="correlation")
    sweep: Sweep | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        names = [*self.inputs, *self.definitions, *self.outputs]
        if twice := [name for name in names if names.count(name) > 1]:
            raise ValueError(f"'{twice[0]}' is defined twice; give each quantity its own name")
        used = [name for correlation in self.correlations for name in correlation.inputs]
        if sweep := self.sweep:
            used += [sweep.input, *(name for case in sweep.cases for name in case.u)]
            if unknown := [name for name in sweep.outputs if name not in self.outputs]:
                raise ValueError(f"[sweep] names '{unknown[0]}', which is not under [outputs]")
        if unknown := [name for name in used if name not in self.inputs]:
            raise ValueError(f"'{unknown[0]}' is correlated or swept, but is not under [inputs]")
        return self


def parse_budget(text: str, source: str) -> PretestBudget:
    if len(text) > MOST_CHARACTERS:
        raise InputError(f"{source} is too large: keep it under {MOST_CHARACTERS:,} characters.")
    return parse_toml(text, PretestBudget, source)
