import re
import xml.etree.ElementTree as ET

import numpy as np
import pytest

from app.presentation.chart import Chart
from app.presentation.layers import ChartLine, ChartMarks
from app.report.drawing import svg


def drawn(chart, wide=True):
    """Return where each text's middle stands, and the corners of the first layer."""
    root = ET.fromstring(svg(chart, wide))
    texts = {
        text.text: (float(text.get("x")), float(text.get("y")) - 2.8)
        for text in root.iterfind(".//{*}text")
    }
    path = root.find("{*}g[@clip-path]/{*}path").get("d")
    return texts, np.array(re.findall(r"[ML](\S+) ([-\d.]+)", path), dtype=float)


@pytest.mark.parametrize("wide", [False, True])
def test_data_stand_at_the_ticks_of_their_values(wide):
    texts, corners = drawn(Chart(layers=[ChartLine([200, 800], [-0.4, 0.4])]), wide)
    expected = [(texts["200"][0], texts["−0.4"][1]), (texts["800"][0], texts["0.4"][1])]
    assert corners == pytest.approx(np.array(expected), abs=0.1)
    assert corners[1, 0] > corners[0, 0]
    assert corners[1, 1] < corners[0, 1]


def test_a_log_axis_has_its_decades_evenly_apart():
    texts, corners = drawn(Chart(layers=[ChartLine([10, 100, 1000], [0, 0.1, 0.2])], x_log=True))
    assert corners[:, 0] == pytest.approx([texts[t][0] for t in ("10", "100", "1,000")], abs=0.1)
    assert corners[1, 0] == pytest.approx(corners[:, 0].mean(), abs=0.02)


def test_equal_scales_keep_a_square_square():
    for size in ((1, 1), (30, 1)):
        _, corners = drawn(Chart(layers=[ChartLine([0, size[0]], [0, size[1]])], equal_scales=True))
        wide, high = np.abs(corners[1] - corners[0])
        assert wide / high == pytest.approx(size[0] / size[1], rel=0.01)


def test_every_text_stays_text():
    odd = '<b a="1">&amp;'
    marks = ChartMarks([1], [1], f"{odd}1", labels=(f"{odd}2",))
    chart = Chart("", f"{odd}3", f"{odd}4", layers=[marks], x_ticks=((1, f"{odd}5"),))
    assert {f"{odd}{n}" for n in range(1, 6)} <= set(drawn(chart)[0])
