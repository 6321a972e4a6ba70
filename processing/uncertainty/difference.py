"""The difference between two results, whose errors may be partly the same."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from processing.results.quantity import Quantity
from processing.uncertainty.budget import Budget, MonteCarlo, propagate, variances_of
from processing.uncertainty.sources import SCATTER, ErrorSource, Uncertain, combine

# "partly": it exceeds an interval that lacks a source. "unrepeated": the scatter is what it lacks.
Exceeds = Literal["no", "yes", "partly", "unrepeated", "unknown"]
_DIMENSIONS = ("water-plane area", "orifice area", "crest height", "model width")


@dataclass(frozen=True)
class Difference:
    quantity: Quantity
    exceeds: Exceeds  # whether it is larger than its own U95
    shared: tuple[str, ...] = ()  # the titles of the sources that are one error in both results


def difference(
    first: Budget, other: Budget, sampler: MonteCarlo, same_calibrations: bool, same_model: bool
) -> Difference:
    """Return `other` minus `first`, with its uncertainty.

    Only errors that are surely the same in both cancel: the fit of one calibration, its reference,
    and the dimensions of one model. Any other source that both have, such as a drift or a discharge
    coefficient, may be correlated by anything from 0 to 1, and is given whichever is worse.
    """
    one, two = first.quantity, other.quantity
    value, missing = two.value - one.value, tuple(dict.fromkeys(one.missing + two.missing))
    if one.u95 is None or two.u95 is None:
        return Difference(Quantity(value, one.unit, missing=missing), "unknown")
    own, theirs = variances_of(first.model), variances_of(other.model)
    both = [s for s in own if s.evaluation == "B" and own[s] and theirs.get(s)]
    sure = [s for s in both if _surely_shared(s, same_calibrations, same_model)]
    together = variances_of(combine(np.subtract, other.model, first.model))
    worse = [s for s in both if together[s] > own[s] + theirs[s]]
    model = combine(np.subtract, _apart(other.model, {*sure, *worse}), first.model)
    quantity = replace(propagate(model, value, one.unit, sampler).quantity, missing=missing)
    exceeds: Exceeds = "partly" if missing else "yes"
    if quantity.u95 is None:
        exceeds = "unknown"
    elif abs(value) <= quantity.u95:
        exceeds = "no"
    elif any(s.branch == SCATTER and s.u is None for s in (*first.shares, *other.shares)):
        exceeds = "unrepeated"
    return Difference(quantity, exceeds, tuple(dict.fromkeys(source.title for source in sure)))


def _surely_shared(source: ErrorSource, same_calibrations: bool, same_model: bool) -> bool:
    if source.title.endswith("calibration fit"):
        return source.made_s != 0  # which names its calibration
    if source.title.endswith("reference"):
        return same_calibrations
    return same_model and source.title in _DIMENSIONS


def _apart(model: Uncertain, shared: set[ErrorSource]) -> Uncertain:
    """Return the model with draws of its own for every source but those that are `shared`."""
    own = {s: s if s in shared else s._replace(owner=f"{s.owner}\0other") for s in model.sources}
    return Uncertain(
        tuple(own.values()),
        lambda draws: model.evaluate(lambda some: draws(tuple(own[s] for s in some))),
    )
