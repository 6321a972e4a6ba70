"""The analysis of a run in regular waves."""

import math
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np
from numpy.typing import NDArray

from config.errors import NoResultError
from config.wave import Wave
from processing.analysis.cross_checks import doubts, drifts, outliers, unsettled
from processing.analysis.direction.analysis import regular_direction
from processing.analysis.kind import Recording, Stretch
from processing.analysis.regular.cycles import CycleCutter, Cycles
from processing.analysis.regular.measures import measure_cycles
from processing.analysis.regular.steady import LEAST_CYCLES, Ending, find_steady
from processing.analysis.survey import STILL_WATER
from processing.analysis.waves import WaveResult
from processing.arrays import Floats
from processing.results.catalogue import AMPLITUDE, PERIOD, SECOND_HARMONIC
from processing.results.run import Key, TypicalStretch
from processing.signals.setup import Selection, probe_columns

# The filter is tuned in steps, so that cycles are not cut again at every update.
_TUNING_STEP = math.log(1.005)
_SHOWN_CYCLES = 50
_FAINT = 0.005  # of the largest probe's amplitude; it is low because a standing wave has nodes
# A real harmonic keeps this share of its size in the phase average. Noise keeps about 1/√cycles.
_IN_STEP = 0.5


@dataclass(frozen=True, kw_only=True, repr=False)
class RegularResult(WaveResult):
    """The results of a regular run. Phase zero is each up-crossing of the `reference` channel."""

    ended_by: Ending | None
    # Columns are the rig's channels, as Key("signal", name), and then the powers.
    columns: list[Key]
    average: Floats  # phase, column
    spread: Floats  # the standard deviation among cycles, at each phase
    overlay: NDArray[np.float32]  # cycle, phase, column: single cycles, evenly picked

    def typical_stretch(self) -> TypicalStretch:
        cycle = self.average[:, : len(self.setup.rig.channels)]
        return TypicalStretch(cycle, len(cycle) / self.measures[PERIOD].value, periodic=True)

    def target_period_s(self, target: Wave) -> float | None:
        return target.systems[0].period_s if target.kind == self.kind else None

    def is_faint(self, name: str, in_open_water: bool) -> bool:
        rig = self.setup.rig
        averaged = np.fft.rfft(self.average[:, rig.index(name)], norm="forward")[1:3]
        sizes = np.array([self.value(key.of(name)) for key in (AMPLITUDE, SECOND_HARMONIC)])
        is_probe = rig.channel(name).traits.probe
        faint = is_probe and sizes.max() < _FAINT * self.largest_of_probes(AMPLITUDE)
        return bool(faint or (2 * np.abs(averaged) < _IN_STEP * sizes).all())


class RegularAnalysis:
    def __init__(self, recording: Recording) -> None:
        self._signals = signals = recording.signals
        self._survey = recording.survey
        self._cutter = lru_cache(maxsize=2)(partial(CycleCutter, signals))

    def result(self, stretch: Stretch) -> RegularResult:
        """Analyse the stretch's steady cycles. Raises NoResultError if they are too few."""
        setup, selection, final = self._signals.setup, stretch.selection, stretch.final
        outlook = stretch.outlook or self._survey.look(*stretch.coarse_rows)
        tuning_s = math.exp(round(math.log(outlook.period_s) / _TUNING_STEP) * _TUNING_STEP)
        cutter = self._cutter(outlook.reference, tuning_s)
        cycles, ended_by, unsteady = self._choose(
            cutter.until(stretch.count, final), outlook.reference, final, selection
        )
        window_s = (float(cycles.starts_s[0]), float(cycles.ends_s[-1]))
        notes = [outlook.note] if outlook.note else []
        if (cycles.starts_s[1:] - cycles.ends_s[:-1] > 1e-6).any():
            notes.append("Part of the window has no data or no clear waves, and was left out.")
        cycles = self._without_rejected(cycles, selection, notes)

        reference = setup.rig.names[outlook.reference]
        measures, lacking = measure_cycles(cycles, cutter.powers, setup)
        average, spread = cycles.phase_average()
        unsteady = unsteady or drifts(measures, reference)
        if not unsteady:
            notes += unsettled(measures, setup.rig)
        notes += outliers(measures, reference, cycles.starts_s)
        notes += (*lacking, *doubts(measures, average, setup))
        direction = regular_direction(average, measures[PERIOD].value, setup)
        notes += direction.warnings if direction else ()
        return RegularResult(
            kind="regular",
            setup=setup,
            window_s=window_s,
            waves=len(cycles),
            steady=not unsteady,
            measures=measures,
            starts_s=cycles.starts_s.copy(),
            warnings=(*unsteady, *notes),
            reference=reference,
            direction=direction,
            ended_by=ended_by,
            columns=[Key("signal", name) for name in setup.rig.names] + cutter.powers,
            average=average,
            spread=spread,
            overlay=cycles.overlay(_SHOWN_CYCLES),
        )

    def _choose(
        self, cycles: Cycles, reference: int, final: bool, selection: Selection
    ) -> tuple[Cycles, Ending | None, list[str]]:
        """Return the cycles to use, what ended them, and a warning if they never settled."""
        if selection.window_s:
            slack_s = 0.5 / self._signals.rate_hz
            first = np.searchsorted(cycles.starts_s, selection.window_s[0] - slack_s)
            cycles = cycles[first : np.searchsorted(cycles.ends_s, selection.window_s[1] + slack_s)]
        _need_waves(len(cycles))
        setup = self._signals.setup
        rig = setup.rig
        watched = [reference, *map(rig.index, setup.awaited)]
        steady = find_steady(cycles, watched, rig, final)
        if not setup.incident:
            # With no incident probe, wait for all probes to settle, provided that they ever do.
            everywhere = find_steady(cycles, watched + probe_columns(rig), rig, final)
            if len(cycles[everywhere.settled]) >= LEAST_CYCLES:
                steady = everywhere
        waves = cycles[steady.waves]
        self._refuse_still_water(waves if len(waves) else cycles)
        if selection.window_s:
            return cycles, None, []
        _need_waves(len(waves))
        settled = cycles[steady.settled]
        if len(settled) >= LEAST_CYCLES:
            return settled, steady.ended_by, []
        if not final:
            raise NoResultError("The waves are still building. Figures follow once they settle.")
        return waves, None, ["Not steady: the waves never settled, so the strongest were used."]

    def _refuse_still_water(self, cycles: Cycles) -> None:
        setup = self._signals.setup
        probes = [c.name for c in setup.rig.channels if c.traits.probe]
        if probes and setup.scaled(*probes):
            first = cycles.harmonics[:, [setup.rig.index(name) for name in probes], 0]
            heights_m = np.median(np.nan_to_num(2 * np.abs(first)), axis=0)
            if heights_m.max() < setup.rig.analysis.least_height_m:
                raise NoResultError(
                    f"{STILL_WATER} The highest is {heights_m.max() * 1e3:.1f} mm; if that is "
                    "meant, lower [analysis] least_height_m."
                )

    @staticmethod
    def _without_rejected(cycles: Cycles, selection: Selection, notes: list[str]) -> Cycles:
        keep = np.ones(len(cycles), bool)
        for wave in selection.rejected_waves:
            hit = (cycles.starts_s <= wave.time_s) & (wave.time_s < cycles.ends_s)
            if hit.any():
                keep &= ~hit
                notes.append(f"The wave at {wave.time_s:.1f} s was rejected: {wave.reason}")
        _need_waves(int(keep.sum()))
        return cycles if keep.all() else cycles[keep]


def _need_waves(count: int) -> None:
    if count < LEAST_CYCLES:
        raise NoResultError(
            f"Fewer than three whole waves were found ({count}), too few for any figure. "
            "Record for longer with the wavemaker running, or widen the window."
        )
