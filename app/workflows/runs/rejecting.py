"""Rejections and late notes. Each is logged beside its run; a rejection can be undone."""

from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from config.errors import InputError
from daq.campaign.choices import load_choices, save_choices
from processing.analysis.kinds import KINDS
from processing.results.catalogue import PERIOD
from processing.results.run import RunResult
from processing.signals.setup import RejectedWave


def log_entry(what: str, text: str = "") -> str:
    """Return a line for a run's log, with the local time."""
    when = datetime.now(UTC).astimezone().isoformat(" ", "minutes")
    return f"{what} {when}{f': {text}' if text else ''}"


def reject_run(run_path: Path, reason: str) -> None:
    """Reject a run. It is kept, but counts neither as a repeat nor towards the plan."""
    choices, reason = load_choices(run_path), _required(reason, "run")
    log = (*choices.log, log_entry("Rejected", reason))
    save_choices(run_path, replace(choices, rejected=reason, log=log))


def restore_run(run_path: Path, reason: str = "") -> None:
    choices = load_choices(run_path)
    if choices.rejected:
        log = (*choices.log, log_entry("Restored", reason.strip()))
        save_choices(run_path, replace(choices, rejected=None, log=log))


def reject_wave(run_path: Path, result: RunResult, time_s: float, reason: str) -> None:
    """Leave out the wave of this `result` that is passing at `time_s`."""
    choices, reason = load_choices(run_path), _required(reason, "wave")
    if not KINDS[result.kind].wave_by_wave:
        raise InputError("Only a regular wave can be rejected singly. Move the window instead.")
    half_s = result.measures[PERIOD].samples / 2
    distances_s = np.abs(result.starts_s + half_s - time_s)
    place = int(distances_s.argmin())
    if not distances_s[place] <= half_s[place]:
        raise InputError(
            f"No wave in use passes at {time_s:g} s. Give a time from {result.window_s[0]:.1f} "
            f"to {result.window_s[1]:.1f} s that is not rejected already."
        )
    if result.waves <= 3:
        raise InputError("Only three waves are left, the fewest for a result. Reject the run.")
    # Its middle still lies in the wave if the cuts should move a little.
    wave = RejectedWave(round(float(result.starts_s[place] + half_s[place]), 3), reason)
    waves = (*choices.selection.rejected_waves, wave)
    _save_waves(run_path, waves, log_entry(f"Rejected the wave at {wave.time_s:.1f} s,", reason))


def restore_wave(run_path: Path, time_s: float) -> None:
    """Bring back the rejected wave nearest to `time_s`."""
    waves = load_choices(run_path).selection.rejected_waves
    if not waves:
        raise InputError(f"{run_path.name} has no rejected wave, so there is nothing to undo.")
    nearest = min(waves, key=lambda wave: abs(wave.time_s - time_s))
    entry = log_entry(f"Restored the wave at {nearest.time_s:.1f} s,")
    _save_waves(run_path, tuple(wave for wave in waves if wave != nearest), entry)


def _save_waves(run_path: Path, waves: tuple[RejectedWave, ...], entry: str) -> None:
    choices = load_choices(run_path)
    selection = replace(choices.selection, rejected_waves=waves)
    save_choices(run_path, replace(choices, selection=selection, log=(*choices.log, entry)))


def _required(reason: str, what: str) -> str:
    if not reason.strip():
        raise InputError(f"A {what} is rejected only with a reason. Type it first.")
    return reason.strip()


def note_beside(run_path: Path, text: str, time_s: float) -> None:
    """Save a note in the run's choices: the run ended while it was typed, and cannot change."""
    choices = load_choices(run_path)
    save_choices(run_path, replace(choices, log=(*choices.log, f"Note at {time_s:.1f} s: {text}")))
