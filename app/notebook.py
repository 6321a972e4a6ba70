"""Runs and their results in a script or a notebook. docs/python.md has examples.

Everything here is in SI units, and nothing here writes a file.
"""

import math
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Self, get_args

import numpy as np

from app.workflows.runs.analysing import channel_delays, saved_setup
from app.workflows.runs.repeats import assess_files
from config.errors import InputError
from config.wave import RunKindName
from daq.campaign.choices import load_choices
from daq.runs.file import Run
from processing.arrays import Floats
from processing.uncertainty.assessment import Assessment

__all__ = ["OpenRun", "Record", "analyse", "open_run"]


@dataclass(frozen=True)
class Record:
    """A stretch of a run. `record["wp1"]` is one channel."""

    time_s: Floats  # from the run's first sample
    values: Floats  # samples by channels
    names: tuple[str, ...]

    def __getitem__(self, name: str) -> Floats:
        if name not in self.names:
            raise KeyError(f"There is no channel '{name}'. There are {', '.join(self.names)}.")
        return self.values[:, self.names.index(name)]


class OpenRun:
    """Use it in a `with` block, or `close` it. Samples are read only when asked for."""

    def __init__(self, path: Path) -> None:
        self._run = run = Run(path)
        try:
            self._setup = setup = saved_setup(run, load_choices(path))
        except BaseException:
            run.close()
            raise
        self.path = path
        self.rate_hz = run.rate_hz
        self.seconds = run.count / run.rate_hz
        self.header = run.header
        self.events = run.events
        self.warnings = setup.warnings
        self.names = tuple(setup.rig.names)
        self.units = {
            c.name: c.si_unit if setup.scaled(c.name) else c.raw_unit for c in setup.rig.channels
        }
        self.delays_s = dict(zip(self.names, map(float, channel_delays(setup)), strict=True))

    def read(self, start_s: float = 0.0, stop_s: float = math.inf, raw: bool = False) -> Record:
        """From `start_s` up to `stop_s`: zeroed and in `units`, or with `raw` as recorded."""
        if not 0 <= start_s <= min(stop_s, self.seconds):
            raise InputError(
                f"Cannot read from {start_s:g} to {stop_s:g} s. "
                f"{self.path.name} runs from 0 to {self.seconds:g} s."
            )
        start, stop = (
            math.ceil(min(time_s, self.seconds) * self.rate_hz - 1e-6)
            for time_s in (start_s, stop_s)
        )
        readings = self._run.read(start, stop)
        values = readings if raw else self._setup.scaling(readings)
        return Record(np.arange(start, stop) / self.rate_hz, values, self.names)

    def close(self) -> None:
        self._run.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return (
            f"<{self.path.name}: {len(self.names)} channels, "
            f"{self.seconds:g} s at {self.rate_hz:g} Hz>"
        )


def open_run(path: str | PathLike[str]) -> OpenRun:
    """With any later calibrations that were chosen for it."""
    return OpenRun(Path(path).expanduser())


def analyse(
    *paths: str | PathLike[str],
    window_s: tuple[float, float] | None = None,
    kind: RunKindName | None = None,
) -> Assessment:
    """What `tankdaq analyse` gives. Several runs are taken as repeats."""
    if not paths:
        raise InputError("Name at least one run to analyse.")
    if window_s is not None and not 0 <= window_s[0] < window_s[1] < math.inf:
        raise InputError(f"The window {window_s} must run forwards from 0 or later, like (5, 55).")
    if kind not in (None, *get_args(RunKindName)):
        raise InputError(
            f"'{kind}' is no kind of run. Use one of {', '.join(get_args(RunKindName))}."
        )
    return assess_files([Path(path).expanduser() for path in paths], window_s, kind)
