"""The one list of what is shown of each kind of run, in the window and in the report."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from app.presentation.analysis import decay, irregular, reflection, regular, traces
from app.presentation.chart import Chart
from app.presentation.repeats import samples_chart
from app.workflows.runs.excerpts import Excerpts, decay_trace, sea_spectrum
from config.rig import Rig
from config.wave import RunKindName
from processing.analysis.irregular.result import SeaResult
from processing.analysis.kinds import KINDS, headline
from processing.physics.froude import Froude
from processing.results import catalogue as results
from processing.results.run import Key, RunResult
from processing.uncertainty.assessment import Assessment
from processing.uncertainty.repeats import Repeats

_OF_THE_WAVES = (
    results.INCIDENT_HEIGHT,
    results.PERIOD,
    results.PEAK_PERIOD,
    results.SPREADING,
    results.WAVE_POWER,
)
_OF_REFLECTION = (results.INCIDENT_HEIGHT, results.REFLECTED_HEIGHT, results.REFLECTION)
_OF_A_DECAY = (
    results.NATURAL_PERIOD,
    results.LOG_DECREMENT,
    results.LINEAR_DAMPING,
    results.QUADRATIC_DAMPING,
)
_OF_A_PROBE = (
    results.HM0,
    results.TE,
    results.TP,
    results.TZ,
    results.SIGNIFICANT_HEIGHT,
    results.MAX_HEIGHT,
)
_OF_A_RESPONSE = (
    results.MEAN,
    results.STD,
    results.MAX,
    results.MIN,
    results.SIGNIFICANT_HEIGHT,
    results.TZ,
)

Curves = list[tuple[Key, Key]]  # each is a result, and what it is plotted against


@dataclass(frozen=True)
class RunTab:
    """A tab of the Analysis view. Its functions take a result of its own kind of run."""

    title: str
    charts: Callable[[Any, str], Sequence[Chart]]  # from the result and the chosen channel
    figures: Callable[[Any, str], Sequence[Key]]  # the results shown above the charts
    heights: tuple[int, ...] = ()  # relative heights, if the charts are stacked
    channel: Callable[[Any], str] | None = None  # the default channel, if the tab offers a choice
    progress: Callable[[Any], str] | None = None  # shown under the advice on the run's length
    suits: Callable[[Any], bool] = lambda _: True  # whether the run has anything for it


def _against_period(leading: Sequence[Key]) -> Curves:
    return [(key, results.PERIOD) for key in leading if key != results.PERIOD]


@dataclass(frozen=True)
class KindCharts:
    """What is shown of one kind of run. The defaults suit any kind."""

    # In the window: the Figures panel, the Analysis view, and the Repeatability tab.
    live: Callable[[Assessment], Chart] = lambda assessment: samples_chart(assessment.runs[-1])
    tabs: tuple[RunTab, ...] = (
        RunTab("Results", lambda run, _: [samples_chart(run)], lambda run, _: headline(run)),
    )
    overlays: Callable[[Repeats, Key], Sequence[Chart]] = lambda *_: ()
    # In the report: the charts of one condition, and then those of all conditions.
    reported: Callable[[Excerpts, Rig, Froude | None], Sequence[Chart]] = lambda *_: ()
    curves: Callable[[Sequence[Key]], Curves] = _against_period  # from the leading results
    matrices: bool = False  # the major results are shown over height and period
    regression: bool = False  # the power is regressed on the waves' parameters
    height_symbol: str = "H"  # stands for a target's height in a curve's legend
    target_note: str = ""  # under the table of target and measured waves
    methods: str = ""  # the kind's paragraph in "Methods of analysis", as HTML


def charts_of(kind: RunKindName) -> KindCharts:
    return _KIND_CHARTS.get(kind, _DEFAULT)


def _captures_and_powers(leading: Sequence[Key]) -> tuple[list[Key], list[Key]]:
    captures = [key for key in leading if key == results.CAPTURE_WIDTH_RATIO]
    return captures, [key for key in leading if key.of("") in (results.TOTAL_POWER, results.POWER)]


def _regular_curves(leading: Sequence[Key]) -> Curves:
    captures, powers = _captures_and_powers(leading)
    first = [*captures, *powers]
    return [
        *((key, results.PERIOD) for key in first),
        *((key, results.KH) for key in captures),
        *((key, results.PERIOD) for key in leading if key not in first),
    ]


def _sea_curves(leading: Sequence[Key]) -> Curves:
    captures, powers = _captures_and_powers(leading)
    return [(key, results.PERIOD) for key in dict.fromkeys([*captures, *(powers or leading)[:1]])]


def _channel_figures(result: RunResult, name: str) -> list[Key]:
    probe = result.setup.rig.channel(name).traits.probe
    return [key.of(name) for key in (_OF_A_PROBE if probe else _OF_A_RESPONSE)]


def _first_response(result: SeaResult) -> str:
    """Return the model's first channel: a chamber's level, or else any but a wave probe."""
    rig = result.setup.rig
    levels = [name for chamber in rig.chambers for name in chamber.level]
    others = [channel.name for channel in rig.channels if not channel.traits.probe]
    return [*levels, *others, result.reference][0]


def _has_row(result: RunResult) -> bool:
    return bool(result.setup.rig.analysis.reflection)


def _traced(title: str, methods: str) -> KindCharts:
    """Return what is shown of a kind of run that counts no waves: its channels against time."""

    def figures(run: RunResult, name: str) -> list[Key]:
        return [key.of(name) for key in KINDS[run.kind].statistics]

    return KindCharts(
        live=traces.live_trace,
        tabs=(RunTab(title, traces.run_trace, figures, channel=lambda run: run.reference),),
        overlays=traces.overlaid_traces,
        reported=traces.reported_traces,
        curves=lambda _: [],
        methods=methods,
    )


_DEFAULT = KindCharts()
_KIND_CHARTS: dict[RunKindName, KindCharts] = {
    "regular": KindCharts(
        live=regular.live_cycle,
        tabs=(
            RunTab("Wave by wave", lambda run, _: [samples_chart(run)], lambda *_: _OF_THE_WAVES),
            RunTab(
                "Reflection",
                lambda run, _: [reflection.standing_wave_chart(run)],
                lambda *_: _OF_REFLECTION,
                suits=_has_row,
            ),
        ),
        overlays=regular.overlaid_waves,
        reported=regular.reported_cycles,
        curves=_regular_curves,
        methods="The record is cut into cycles at the up-crossings of one reference channel. "
        "Whole cycles are used, from after the ramp until the waves die down or a reflection "
        "returns, unless the operator chose the window. H is measured from crest to trough, and "
        "an amplitude is that of the first harmonic. The wave number k follows from "
        "ω² = g·k·tanh(k·h). The wave power on a metre of crest is by the theory named under the "
        "results. By linear theory it is ρ·g·H²·c<sub>g</sub>/8, which overstates a steep or "
        "shallow wave. By stream-function theory it is the energy flux of the steady wave with the "
        "measured first harmonic and no net mass transport. The steepness is H/L and the Ursell "
        "number H·L²/h³.",
    ),
    "irregular": KindCharts(
        live=irregular.live_spectrum,
        tabs=(
            RunTab(
                "Spectrum",
                lambda run, name: [
                    irregular.spectrum_chart(sea_spectrum(run, name), run.setup.rig),
                    irregular.exceedance_chart(run, name),
                ],
                _channel_figures,
                channel=lambda run: run.reference,
            ),
            RunTab(
                "Response",
                irregular.response_charts,
                _channel_figures,
                heights=(7, 6, 6),
                channel=_first_response,
                suits=lambda run: len(run.setup.rig.names) > 1,
            ),
            RunTab(
                "Reflection",
                lambda run, _: reflection.sea_reflection_charts(run),
                lambda *_: _OF_REFLECTION,
                heights=(4, 3),
                suits=_has_row,
            ),
            RunTab(
                "Long enough?",
                lambda run, _: [irregular.moments_chart(run)],
                lambda *_: _OF_THE_WAVES,
                progress=irregular.sea_progress,
            ),
        ),
        overlays=irregular.overlaid_spectra,
        reported=irregular.reported_spectrum,
        curves=_sea_curves,
        matrices=True,
        regression=True,
        height_symbol="Hs",
        target_note="The target's Te is that of its spectrum over the analysed band.",
        methods="The spectrum S is a plain transform over whole repeats where the sea has a known "
        "repeat time, and Welch’s estimate otherwise. From its moments over the waves’ band, "
        "Hm0 = 4·√m<sub>0</sub> and Te = m<sub>−1</sub>/m<sub>0</sub>; kh is that of Te. The wave "
        "power is ρ·g·∫c<sub>g</sub>·S df. The significant range of a load or a motion is "
        "4·√m<sub>0</sub> of its own spectrum.",
    ),
    "decay": KindCharts(
        live=decay.live_decay,
        tabs=(
            RunTab(
                "Decay",
                lambda run, _: [
                    decay.decay_chart(decay_trace(run), run.setup.rig),
                    decay.damping_chart(run),
                ],
                lambda *_: _OF_A_DECAY,
            ),
        ),
        reported=decay.reported_decay,
        curves=lambda _: [],
        methods="The period and the damping come from successive crests and troughs, for the "
        "equation ẍ + b<sub>1</sub>·ẋ + b<sub>2</sub>·|ẋ|·ẋ + ω<sub>0</sub>²·x = 0.",
    ),
    "event": _traced(
        "Event",
        "Each channel’s highest and lowest values are those of the full sample rate, measured from "
        "its level before the event. For a load or a pressure, the rise time is from 10 to 90 % of "
        "its largest peak, and the impulse is the integral of that peak, from leaving the level to "
        "returning to it. Repeats are aligned on the event, with times on the first one’s clock.",
    ),
    "steady": _traced(
        "Level",
        "Means are taken over the plateau, without the ramps and their transients, unless the "
        "operator chose the window. Type A within a run comes from the means of up to 24 parts of "
        "the window, corrected for their correlation.",
    ),
    "unknown": _traced(
        "Statistics",
        "No kind of run explains these records. They have only each channel’s mean, standard "
        "deviation and extremes, and no verdict.",
    ),
}
