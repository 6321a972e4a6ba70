"""What the Figures panel shows of a sea and of a decay."""

from app.gui.kit.context import Context, follow
from app.gui.kit.plot import Plot
from app.gui.sea.decay import DecayPlot
from app.gui.sea.spectrum import SpectrumPlot
from config.wave import RunKind
from processing.decay import DecayResult
from processing.irregular.result import SeaResult


def live_plot(context: Context, kind: RunKind) -> Plot:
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
