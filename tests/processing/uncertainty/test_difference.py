from functools import reduce
from operator import add

import pytest
from GTC import ureal

from processing.uncertainty.budget import MonteCarlo, propagate
from processing.uncertainty.difference import difference
from processing.uncertainty.sources import SCATTER, ErrorSource, varying

SAMPLER = MonteCarlo(20_000, 1)
FIT = ErrorSource("Pressure", "pressure calibration fit", "p", made_s=5.0)
REFERENCE = ErrorSource("Pressure", "pressure reference")
AREA = ErrorSource("Geometry", "orifice area")
DRIFT = ErrorSource("Pressure", "pressure gain drift", "p", made_s=5.0)
BETWEEN = ErrorSource(SCATTER, "scatter between runs", evaluation="A")


def result(value, sources, missing=()):
    """Each source is an error of gain, with the relative size given."""
    parts = [varying(0.0, value * share, source) for source, share in sources.items()]
    return propagate(reduce(add, parts).uncertain(), value, "W", SAMPLER, missing)


@pytest.mark.parametrize(("calibrations", "model"), [(True, True), (True, False), (False, False)])
def test_only_what_is_surely_shared_cancels(calibrations, model):
    sizes = {FIT: 0.01, REFERENCE: 0.02, AREA: 0.015, DRIFT: 0.004, BETWEEN: 0.003}
    later = {
        (s._replace(made_s=9.0) if s.made_s and not calibrations else s): u
        for s, u in sizes.items()
    }
    found = difference(result(2.0, sizes), result(2.1, later), SAMPLER, calibrations, model)

    shared = {FIT: calibrations, REFERENCE: calibrations, AREA: model}
    first = {source: ureal(0, u) for source, u in sizes.items()}
    other = [first[s] if shared.get(s) else ureal(0, u) for s, u in sizes.items()]
    expected = 2.1 * (1 + sum(other)) - 2.0 * (1 + sum(first.values()))
    assert (found.quantity.value, found.quantity.u_c) == pytest.approx((expected.x, expected.u))
    assert found.quantity.u95 == pytest.approx(1.96 * expected.u, rel=0.02)
    assert found.exceeds == ("yes" if 1.96 * expected.u < 0.1 else "no")
    assert set(found.shared) == {source.title for source, sure in shared.items() if sure}


def test_an_error_that_may_be_shared_adds_up_between_opposite_signs():
    found = difference(*(result(v, {DRIFT: 0.01}) for v in (3.0, -4.0)), SAMPLER, True, True)
    assert found.quantity.u_c == pytest.approx(0.03 + 0.04)


def test_scatter_with_other_degrees_of_freedom_is_still_independent():
    one, two = (result(1.0, {BETWEEN._replace(shape="t", dof=n): 0.01}) for n in (200, 300))
    found = difference(one, two, SAMPLER, True, True)
    assert found.quantity.u95 == pytest.approx(1.97 * 0.01 * 2**0.5, rel=0.03)


@pytest.mark.parametrize(
    ("lacking", "value", "exceeds"),
    [(BETWEEN, 3.0, "unrepeated"), (AREA, 3.0, "partly"), (BETWEEN, 2.01, "no")],
)
def test_a_missing_source_never_gives_a_plain_yes(lacking, value, exceeds):
    other = result(value, {DRIFT: 0.01}, (lacking._replace(evaluation="missing"),))
    found = difference(result(2.0, {DRIFT: 0.01}), other, SAMPLER, True, True)
    assert (found.exceeds, found.quantity.missing) == (exceeds, (lacking.title,))


def test_a_result_with_no_interval_gives_a_difference_with_none():
    bare = result(5.0, {AREA._replace(evaluation="missing"): 0.01})
    found = difference(result(2.0, {DRIFT: 0.01}), bare, SAMPLER, True, True)
    assert (found.quantity.value, found.quantity.u95, found.exceeds) == (3.0, None, "unknown")
