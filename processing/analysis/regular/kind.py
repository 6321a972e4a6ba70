"""Regular waves as a kind of run."""

from collections.abc import Callable

from config.rig.targets import Targets
from config.text import counted
from processing.analysis.kind import Advice, Recording, Stretch
from processing.analysis.recognition import Glimpse
from processing.analysis.regular.analysis import RegularAnalysis, RegularResult
from processing.analysis.waves import WaveKind
from processing.results.catalogue import AMPLITUDE, HEIGHT

ENOUGH_WAVES = Advice("Steady, with enough waves.", "good")


class RegularWaves(WaveKind[RegularResult]):
    name = "regular"
    title = heading = "Regular waves"
    counts = "waves (regular)"
    wave_by_wave = True
    same_period = 0.02
    # The size is the first harmonic, since ripples on the crests come and go between repeats.
    size, height = AMPLITUDE, HEIGHT

    def fit(self, glimpse: Glimpse) -> float:
        return 1 - glimpse.irregularity

    def analysis(self, recording: Recording) -> Callable[[Stretch], RegularResult]:
        return RegularAnalysis(recording).result

    def advise(self, result: RegularResult, final: bool) -> Advice:
        if final:
            return Advice("")  # the verdict says all
        if result.ended_by == "reflections":
            return Advice("The beach's reflection is back: later waves are not used. Stop.", "good")
        if (lacking := self.least_waves(result.setup.rig.targets) - result.waves) > 0:
            return Advice(f"Steady. Keep going for {counted(lacking, 'more wave')}.")
        return ENOUGH_WAVES

    def least_waves(self, targets: Targets) -> int:
        return targets.waves
