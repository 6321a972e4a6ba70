import pytest

from app.workflows.pretest import budget_rows, with_rows
from config.errors import InputError
from config.pretest import parse_budget
from config.rig import preset_text

OBSERVED = """
[inputs]
V = { observations = [5.007, 4.994, 5.005] }
I = { observations = [19.66, 19.64, 19.69] }
[inputs.k]
value = 2
u = 0.1
dof = 4
type = "A"
[[correlation]]
inputs = ["V", "I"]
[outputs]
P = "k * V * I"
"""


@pytest.mark.parametrize("text", [preset_text("owc-study"), OBSERVED])
def test_a_budget_goes_through_its_tables_whole(text):
    budget = parse_budget(text, "a")
    rows = budget_rows(budget)
    assert with_rows(text, rows) == text
    for other in ("", OBSERVED, preset_text("owc-study")):
        written = parse_budget(with_rows(other, rows), "b")
        assert written.model_dump(exclude={"title"}) == budget.model_dump(exclude={"title"})


@pytest.mark.parametrize(
    ("table", "cells", "told"),
    [
        ("Inputs", ("V", "1", "", "", "", "", "", ""), "there twice"),
        ("Inputs", ("x", "1", "", "1", "half-width", "normal", "", ""), "no half-width"),
        ("Inputs", ("x", "1", "", "1", "", "t", "", ""), "The dof of x"),
        ("Correlations", ("V; W", ""), "'W' is not one of the inputs"),
    ],
)
def test_a_wrong_row_is_named_in_the_tables_words(table, cells, told):
    rows = budget_rows(parse_budget(OBSERVED, "a"))
    with pytest.raises(InputError, match=told):
        with_rows(OBSERVED, rows | {table: [*rows[table], cells]})
