"""Regular waves as a kind of run."""

from collections.abc import Callable

from config.rig.targets import Targets
from config.text import counted
from processing.analysis.kind import Advice, Recording, Stretch
from processing.analysis.recognition import VIBRATION_S, Glimpse
from processing.analysis.regular.analysis import RegularAnalysis, RegularResult
from processing.analysis.rhythm import grade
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
        """Ask for three or more waves at their full height, each of which repeats the last."""
        rhythm = glimpse.rhythm
        if rhythm is None or (rhythm.period_s < VIBRATION_S and glimpse.channel.traits.target):
            return 0.0
        return min(
            grade(rhythm.roughness, 0.35, 0.19),
            grade(rhythm.full_waves, 2.4, 3.2),
            grade(rhythm.misfit or 0.0, 0.08, 0.03),
        )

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
