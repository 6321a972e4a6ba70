"""The quick reader of plain numbers agrees with Python's own, or declines."""

import numpy as np
import pytest

from daq.formats.importing.readers.plain_numbers import read_plain_numbers


@pytest.mark.parametrize("form", ["{!r}", "{:.6f}", "{:.18e}", " {:.3E}", "{:.0f}", "{:.30f}"])
@pytest.mark.parametrize("delimiter", ",;\t")
def test_every_number_is_rounded_as_python_rounds_it(form, delimiter):
    random = np.random.default_rng(0)
    numbers = random.normal(size=(1500, 3)) * 10.0 ** random.integers(-25, 25, (1500, 3))
    rows = [[form.format(number) for number in row] for row in numbers.tolist()]
    values = read_plain_numbers([delimiter.join(row) for row in rows], delimiter, 3)
    assert values.tolist() == [[float(cell) for cell in row] for row in rows]


@pytest.mark.parametrize(
    "lines",
    [
        ["1;2;3", "4"],  # as many cells in all as there should be
        ["1;2", "3;"],
        ["1;2", "3,4"],
        ["1;2", "3;true"],
        ["1;2", "3;4 5"],
        ["1;2", "3;4-"],
        ["1;2", "3;1.2.3"],
        ["1;2", "3;−4"],
        ["1;2", "3;" + "9" * 400],
    ],
)
def test_anything_else_is_left_to_the_careful_reader(lines):
    assert read_plain_numbers(lines, ";", 2) is None
