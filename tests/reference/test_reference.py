"""The commands give the same figures and words for a seeded campaign as they did before.

The files under `expected` are tankdaq's own outputs. They show that nothing has changed, and not
that a figure is right. After a deliberate change, run `python -m tests.reference.rewrite`.

In the longer tables, `^` stands for the cell above. `full.html.txt` holds only those lines of the
full-scale report that the model-scale report lacks, and `full-budgets.csv` only one condition.
Unrounded numbers must agree to 1e-9 on a computer that rounds as `arithmetic.txt` records, and to
1e-4 on any other. All else must agree exactly.
"""

import pytest

from tests.reference import campaign
from tests.reference.comparing import difference, read_expected, stored_forms, tolerance_here


# This is one test, so that only one of pytest's workers has to make the outputs.
@pytest.mark.timeout(600)
def test_the_outputs_are_unchanged(tmp_path_factory):
    found = stored_forms(campaign.outputs(campaign.copy_of_recordings(tmp_path_factory)))
    expected, tolerance = read_expected(), tolerance_here()
    differences = [
        text
        for name in sorted(expected.keys() | found.keys())
        if (text := difference(name, expected.get(name, ""), found.get(name, ""), tolerance))
    ]
    if differences:
        advice = (
            f"The relative tolerance was {tolerance:g}. "
            "If the change is deliberate, run `python -m tests.reference.rewrite`."
        )
        pytest.fail("\n\n".join([*differences, advice]), pytrace=False)


@pytest.mark.parametrize(
    ("found", "agrees"),
    [
        ("power,1.2345678903,2.50 W", True),
        ("power,1.2345678931,2.50 W", False),
        ("power,-1.2345678901,2.50 W", False),
        ("power,1.2345678901,2.5 W", False),
        ("power,1.2345678901,2.50 kW", False),
        ("power,,2.50 W", False),
        ("power,1.2345678901,2.50 W\nmore", False),
        ("", False),
    ],
)
def test_only_the_last_digits_of_an_unrounded_number_may_differ(found, agrees):
    assert (difference("table.csv", "power,1.2345678901,2.50 W", found) == "") == agrees
