"""A rig's channels, sampled continuously from NI cards."""

import time
from collections.abc import Sequence

import numpy as np

from config.errors import FaultError, InputError, TankdaqError
from config.rig import Channel, Rig
from daq.sources.cards import Card, Inventory
from daq.sources.ni.analog import AnalogTask, card_for
from daq.sources.ni.discovery import discover
from daq.sources.ni.driver import collecting_warnings
from daq.sources.ni.fit import misfits
from daq.sources.ni.inputs import NI_INPUTS
from daq.sources.ni.trigger import TriggerTask
from daq.sources.source import Block, Source, SourceInfo, Stimulus
from processing.arrays import Floats

_BLOCK_S = 0.1
_WAIT_S = 0.3
_TRIGGER_WAIT_S = 0.1


class NiSource(Source):
    """A source with one task for each card or chassis, all on the clock of the first.

    Samples that stop for `stall_s`, with no error from the driver, are a fault too.
    """

    def __init__(self, rig: Rig, stall_s: float = 3.0) -> None:
        self._rig = rig
        self._stall_s = stall_s
        self._tasks: list[AnalogTask] = []
        self._held: list[Floats] = []  # from each task, until the others have delivered as much
        self._columns: list[list[int]] = []
        self._trigger: TriggerTask | None = None
        self._next = 0
        self._last_samples_at = 0.0
        self._standing_warnings: list[str] = []
        self._told: set[str] = set()

    def open(self) -> SourceInfo:
        self.close()
        inventory = discover()
        if problems := misfits(self._rig, inventory.cards):
            raise InputError(str(problems[0]))
        self._next, self._standing_warnings, self._told = 0, [], set()
        try:
            with collecting_warnings(self._standing_warnings):
                self._start(inventory.cards)
        except BaseException:
            self.close()
            raise
        return self._info(inventory)

    def read(self) -> Block:
        if not self._tasks:
            raise FaultError("The card is not open.")
        warnings: list[str] = []
        with collecting_warnings(warnings):
            samples = self._gather()
            if len(samples):
                self._last_samples_at = time.monotonic()
            else:
                self._raise_any_fault()
            first, self._next = self._next, self._next + len(samples)
            trigger = self._find_trigger(first, warnings) if len(samples) else None
            backlog = max(task.backlog() for task in self._tasks)
        warnings = self._standing_warnings + warnings
        fresh = tuple(text for text in dict.fromkeys(warnings) if text not in self._told)
        self._told.update(fresh)
        return Block(first, samples, backlog, trigger, fresh)

    def close(self) -> None:
        tasks = [*self._tasks, *filter(None, [self._trigger])]
        self._tasks, self._trigger = [], None
        for task in tasks:
            with collecting_warnings([]):
                task.close()

    def begin_run(self, stimulus: Stimulus) -> None:
        # A warning is given once, not ten times a second, but each run's file gets it.
        self._told.clear()

    def _start(self, cards: Sequence[Card]) -> None:
        rig, wanted = self._rig, self._rig.acquisition
        for channels in _groups(rig.inputs, cards):
            self._tasks.append(AnalogTask(channels, cards))
        leader, *followers = self._tasks
        self._columns = [[rig.index(c.name) for c in task.channels] for task in self._tasks]
        self._held = [np.empty((0, len(columns))) for columns in self._columns]
        leader.lead(wanted.rate_hz, wanted.clock_line)
        for follower in followers:
            follower.follow(leader, wanted.clock_line)
        if wanted.trigger_input:
            self._watch_trigger(wanted.trigger_input, cards)
        # The leader comes last, so that all see its first tick.
        for task in (*filter(None, [self._trigger]), *followers, leader):
            task.start()
            self._standing_warnings += task.warnings
        self._last_samples_at = time.monotonic()
        if abs(leader.rate_hz / wanted.rate_hz - 1) > 1e-3:
            self._standing_warnings.append(
                f"{leader.subject} cannot run at {wanted.rate_hz:g} Hz. It samples at "
                f"{leader.rate_hz:g} Hz, and that rate is used throughout. Set rate_hz to "
                f"{int(leader.rate_hz * 10) / 10:g} to be rid of this warning."
            )

    def _watch_trigger(self, terminal: str, cards: Sequence[Card]) -> None:
        """Set up the trigger's counter, even for manual starts: one run may ask for it."""
        wanted = self._rig.acquisition
        self._trigger = TriggerTask(terminal, cards)
        try:
            self._trigger.follow(self._tasks[0], wanted.trigger_edge, wanted.clock_line)
        except TankdaqError as error:
            if wanted.start == "trigger":
                raise
            self._give_up_trigger(str(error))

    def _give_up_trigger(self, cause: str) -> None:
        trigger, self._trigger = self._trigger, None
        if trigger:
            trigger.close()
        self._standing_warnings.append(
            f"The trigger is not seen, but sampling goes on. {cause} Afterwards save the rig "
            "again, or restart tankdaq."
        )

    def _info(self, inventory: Inventory) -> SourceInfo:
        cards = {c.name: c for c in (card_for(c, inventory.cards) for c in self._rig.inputs)}
        details = {"driver": inventory.driver, "clock": self._tasks[0].subject}
        for name, card in cards.items():
            facts = {f"{name} serial": card.serial, f"{name} calibrated": card.calibrated}
            details |= {key: value for key, value in facts.items() if value}
        for task in self._tasks:
            details |= task.details
        order = np.argsort(np.concatenate(self._columns))
        delays_s = [delay_s for task in self._tasks for delay_s in task.delays_s]
        ranges = [limits for task in self._tasks for limits in task.ranges]
        return SourceInfo(
            description=", ".join(card.title for card in cards.values()),
            rate_hz=self._tasks[0].rate_hz,
            simulated=any(card.simulated for card in cards.values()),
            delays_s=tuple(delays_s[place] for place in order),
            ranges=tuple(ranges[place] for place in order),
            details=details,
        )

    def _gather(self) -> Floats:
        """Return the next rows that every task has delivered."""
        leader = self._tasks[0]
        usual = max(1, round(leader.rate_hz * _BLOCK_S))
        # After a hold-up, larger blocks catch up sooner.
        count = max(usual, min(len(self._held[0]) + leader.waiting(), 10 * usual))
        deadline = time.monotonic() + _WAIT_S
        for place, (task, held) in enumerate(zip(self._tasks, self._held, strict=True)):
            new = task.read(max(0, count - len(held)), max(0.02, deadline - time.monotonic()))
            self._held[place] = np.concatenate([held, new]) if len(held) else new
            if task.fault:  # the others need only deliver as much
                count = min(count, len(self._held[place]))
        count = min(map(len, self._held))
        samples = np.empty((count, len(self._rig.inputs)))
        for columns, held in zip(self._columns, self._held, strict=True):
            samples[:, columns] = held[:count]
        self._held = [held[count:] for held in self._held]
        return samples

    def _find_trigger(self, first: int, warnings: list[str]) -> int | None:
        """Return the trigger's sample index, if any. A slow or failed counter ends no run."""
        trigger = self._trigger
        if trigger is None:
            return None
        index = trigger.edge_before(self._next, _TRIGGER_WAIT_S)
        behind_s = (self._next - trigger.seen) / trigger.rate_hz
        if trigger.fault or behind_s > self._stall_s + 10 * _BLOCK_S:
            self._give_up_trigger(str(trigger.fault or "Its counter has stalled."))
        if index is not None and index < first:
            late_s = (first - index) / trigger.rate_hz
            warnings.append(f"The trigger came {late_s:.4f} s earlier than it is marked.")
            return first
        return index

    def _raise_any_fault(self) -> None:
        starved = [t for t, held in zip(self._tasks, self._held, strict=True) if not len(held)]
        fault = next((task.fault for task in starved if task.fault), None)
        silent_s = time.monotonic() - self._last_samples_at
        task = starved[0]
        if not fault and silent_s > self._stall_s + 2 / task.rate_hz:
            clock = "" if task is self._tasks[0] else ", and the cable that brings it the clock"
            fault = task.fault = FaultError(
                f"{task.subject} has stalled: no samples came for {silent_s:.0f} s. Check its "
                f"cable and power{clock}, and turn off USB power saving."
            )
        if fault:
            # Whatever the code, the rig did fit when sampling began.
            raise FaultError(str(fault))


def _groups(channels: Sequence[Channel], cards: Sequence[Card]) -> list[list[Channel]]:
    """Return the channels of each task, with the one that gives the clock first."""
    groups: dict[str, list[Channel]] = {}
    for channel in channels:
        groups.setdefault(card_for(channel, cards).owner.lower(), []).append(channel)

    def can_follow(group: list[Channel]) -> bool:
        return not any(
            NI_INPUTS[c.measurement].delta_sigma or card_for(c, cards).delta_sigma for c in group
        )

    return sorted(groups.values(), key=can_follow)
