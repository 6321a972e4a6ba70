"""The event from which a delay between two sensors was measured."""

from app.presentation.chart import Chart
from app.presentation.layers import DASHED, DOTTED, GREEN, ORANGE, ChartLine
from app.workflows.delay import SensorDelay


def delay_chart(delay: SensorDelay) -> Chart:
    found = delay.found
    return Chart(
        "The event, as each sensor saw it",
        "Time (s)",
        "Share of its swing",
        "With the delay removed, the two should lie on each other.",
        layers=(
            ChartLine(found.times_s, found.first, delay.first),
            ChartLine(found.times_s, found.second, delay.second, ORANGE, DOTTED),
            ChartLine(
                found.times_s - found.delay_s,
                found.second,
                f"{delay.second}, without the delay",
                GREEN,
                DASHED,
            ),
        ),
    )
