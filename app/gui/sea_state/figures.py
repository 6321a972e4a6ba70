"""What the Figures panel shows of a sea and of a decay."""

from app.gui.kit.context import Context, follow
from app.gui.kit.plot import Plot
from app.gui.sea_state.decay import DecayPlot
from app.gui.sea_state.spectrum import SpectrumPlot
from config.wave import RunKindName
from processing.analysis.decay.analysis import DecayResult
from processing.analysis.irregular.result import SeaResult


def live_plot(context: Context, kind: RunKindName) -> Plot:
    plot = DecayPlot() if kind == "decay" else SpectrumPlot()

    def draw() -> None:
        match plot, context.findings.result:
            case SpectrumPlot() as spectrum, SeaResult() as sea:
                spectrum.draw(sea)
            case DecayPlot() as trace, DecayResult() as decay:
                trace.draw(decay)
            case _:
                plot.wipe("The run's plot appears here with its first figures.")

    follow(plot, draw, context.findings_changed)
    return plot
