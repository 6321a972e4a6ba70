"""A rig's channels, sampled continuously from NI cards."""

import time
from typing import Any

import numpy as np

from config.errors import FaultError, InputError
from config.rig import Rig
from daq.sources.ni.cards import Card, card_name, card_names, describe
from daq.sources.ni.driver import collecting_warnings, load_system, optional
from daq.sources.ni.fit import card_of, misfits
from daq.sources.ni.task import AnalogTask
from daq.sources.source import Block, Source, SourceInfo, Stimulus

_BLOCK_S = 0.1
_WAIT_S = 0.3


class NiSource(Source):
    """Samples that stop for `stall_s`, with no error from the driver, are a fault too."""

    def __init__(self, rig: Rig, stall_s: float = 3.0) -> None:
        self._rig = rig
        self._stall_s = stall_s
        self._task: AnalogTask | None = None
        self._next = 0
        self._last_samples_at = 0.0
        self._set_up_warnings: list[str] = []
        self._told: set[str] = set()

    def open(self) -> SourceInfo:
        self.close()
        system = load_system()
        self._next, self._set_up_warnings, self._told = 0, [], set()
        try:
            with collecting_warnings(self._set_up_warnings):
                return self._start(system)
        except BaseException:
            self.close()
            raise

    def read(self) -> Block:
        task = self._task
        if task is None:
            raise FaultError("The card is not open.")
        warnings = list(self._set_up_warnings)
        with collecting_warnings(warnings):
            usual = max(1, round(task.rate_hz * _BLOCK_S))
            # After a hold-up, larger blocks catch up sooner.
            samples = task.read(max(usual, min(task.waiting(), 10 * usual)), _WAIT_S)
            backlog = task.backlog()
        if len(samples):
            self._last_samples_at = time.monotonic()
        else:
            self._raise_any_fault(task)
        first, self._next = self._next, self._next + len(samples)
        fresh = tuple(text for text in dict.fromkeys(warnings) if text not in self._told)
        self._told.update(fresh)
        return Block(first, np.ascontiguousarray(samples), backlog, warnings=fresh)

    def close(self) -> None:
        task, self._task = self._task, None
        if task:
            with collecting_warnings([]):
                task.close()

    def begin_run(self, stimulus: Stimulus) -> None:
        # A warning is given once, not ten times a second, but each run's file gets it.
        self._told.clear()

    def _start(self, system: Any) -> SourceInfo:
        rig = self._rig
        cards = [describe(system, name) for name in card_names(system)]
        if problems := misfits(rig, cards):
            raise InputError(str(problems[0]))
        names = dict.fromkeys(card_name(channel.input or "") for channel in rig.channels)
        used = [card_of(name, cards) or Card(name) for name in names]
        task = self._task = AnalogTask(" and ".join(names), rig.channels, used)
        task.configure(rig.acquisition.rate_hz)
        task.start()
        self._last_samples_at = time.monotonic()
        self._set_up_warnings += task.warnings
        if abs(task.rate_hz / rig.acquisition.rate_hz - 1) > 1e-3:
            self._set_up_warnings.append(
                f"{task.subject} cannot run at {rig.acquisition.rate_hz:g} Hz. It samples at "
                f"{task.rate_hz:g} Hz, and that rate is used throughout."
            )
        return SourceInfo(
            description=", ".join(card.title for card in used),
            rate_hz=task.rate_hz,
            simulated=any(card.simulated for card in used),
            delays_s=tuple(task.delays_s),
            ranges=tuple(task.ranges),
            details=_details(system, used) | task.details,
        )

    def _raise_any_fault(self, task: AnalogTask) -> None:
        silent_s = time.monotonic() - self._last_samples_at
        if not task.fault and silent_s > self._stall_s + 2 / task.rate_hz:
            task.fault = FaultError(
                f"{task.subject} has stalled: no samples came for {silent_s:.0f} s. Check its "
                "cables and power, and turn off USB power saving."
            )
        if task.fault:
            # Whatever the code, the rig did fit when sampling began.
            raise FaultError(str(task.fault))


def _details(system: Any, cards: list[Card]) -> dict[str, str]:
    details = {"driver": optional(lambda: "NI-DAQmx {}.{}.{}".format(*system.driver_version))}
    for card in cards:
        details[f"{card.name} serial"] = card.serial
        details[f"{card.name} calibrated"] = card.calibrated
    return {key: value for key, value in details.items() if value}
