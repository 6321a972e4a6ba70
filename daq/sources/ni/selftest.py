"""Trying, on real cards, what the NI source takes for granted. No output is ever driven."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from itertools import pairwise
from typing import Any

import numpy as np

from config.errors import TankdaqError
from config.rig import Channel, Rig
from config.rig.acquisition import Acquisition
from config.rig.inputs import INPUT_TYPES
from daq.sources.cards import Card, SelfTestFinding, SelfTestOutcome
from daq.sources.ni.analog import AnalogTask
from daq.sources.ni.driver import collecting_warnings, load_system, translated
from daq.sources.ni.source import NiSource
from daq.sources.ni.trigger import TriggerTask

_Finding = tuple[SelfTestOutcome, str]

_RATE_HZ = 200.0
_PACE_S = 1.0
# Samples can linger this long on a USB card, so the pace is known no better.
_LATENCY_S = 0.05


def self_test(cards: Sequence[Card]) -> Iterator[SelfTestFinding]:
    """Test each card, for a few seconds each. Skip a card that another program holds."""
    usable = []
    for card in (card for card in cards if card.inputs):
        bench = _Bench(card, cards)
        yield (first := _check(card.name, "Set-up is read back", bench.set_up))
        if bench.opened:
            usable.append(card)
            for name, trial in bench.trials():
                yield _check(card.name, name, trial)
        elif first.outcome == "failed":
            yield SelfTestFinding(
                card.name, "Other checks", "noted", "left out, as it does not open"
            )
    one_each = {card.owner: card for card in reversed(usable)}
    for pair in pairwise(reversed(one_each.values())):
        both = _Pair(pair, cards)
        yield _check(both.name, "One task for both", both.one_task)
        yield _check(both.name, "Shared clock", both.shared_clock)


def _check(card: str, name: str, trial: Callable[[], _Finding]) -> SelfTestFinding:
    warnings: list[str] = []
    try:
        with collecting_warnings(warnings):
            outcome, finding = trial()
    except TankdaqError as error:
        outcome, finding = "failed", str(error)
    return SelfTestFinding(card, name, outcome, " ".join([finding, *dict.fromkeys(warnings)]))


def _verdict(good: object, finding: str) -> _Finding:
    return "passed" if good else "failed", finding


def _channels(card: Card, count: int) -> list[Channel]:
    measurement = next(iter(card.measurements), "voltage")
    settings: dict[str, Any] = {"measurement": measurement}
    if ranges := card.ranges.get(measurement):
        settings[INPUT_TYPES[measurement].range_key] = ranges[-1]
    return [
        Channel(name=name, input=name, terminal=modes[0] if modes else "differential", **settings)
        for name, modes in list(card.inputs.items())[:count]
    ]


class _Bench:
    """The trials of one card, on its first two inputs."""

    def __init__(self, card: Card, cards: Sequence[Card]) -> None:
        self.opened = False
        self._card = card
        self._cards = cards
        self._inputs = _channels(card, 2)
        self._most_hz = card.most_rate_hz(len(self._inputs)) or 5000.0
        self._rate_hz = min(_RATE_HZ, self._most_hz)

    def trials(self) -> list[tuple[str, Callable[[], _Finding]]]:
        return [
            ("Real rate", self._pace),
            ("Short reads are packed", self._short_read),
            ("An overflow is reported", self._overflow),
            ("The card is reserved", self._reservation),
            ("Trigger counter", self._counter),
            ("Anti-alias filter", self._filter),
            ("The card's own test", self._own_test),
        ]

    def set_up(self) -> _Finding:
        with self._task() as task:
            task.lead(self._rate_hz)
            task.start()
            self.opened = True
            facts = [
                f"{task.rate_hz:.7g} Hz for {self._rate_hz:g} asked",
                f"±{task.ranges[0][1]:g} {self._inputs[0].raw_unit}",
                *(f"{key.split()[-1]} {value}" for key, value in task.details.items()),
            ]
            return _verdict(not task.warnings, "; ".join(facts + task.warnings))

    def _task(self) -> closing[AnalogTask]:
        return closing(AnalogTask(self._inputs, self._cards))

    def _pace(self) -> _Finding:
        with self._task() as task:
            task.lead(self._rate_hz)
            task.start()
            marks, total = [], 0
            for seconds in (0.1, _PACE_S):
                total += len(task.read(max(1, round(seconds * task.rate_hz)), seconds + 3))
                marks.append((time.perf_counter(), total + task.waiting(), time.perf_counter()))
            if task.fault:
                raise task.fault
        (early, first, late), (early_end, last, late_end) = marks
        # The computer may be held up between asking the card and looking at its clock.
        card_s, slack_s = (last - first) / task.rate_hz, _LATENCY_S + 2 / task.rate_hz
        agrees = early_end - late - slack_s <= card_s <= late_end - early + slack_s
        return _verdict(agrees, f"{card_s:.3f} s of samples came in {late_end - late:.3f} s")

    def _short_read(self) -> _Finding:
        with self._task() as task:
            task.lead(self._rate_hz)
            task.start()
            wanted = round(25 * task.rate_hz)
            samples = task.read(wanted, 0.3 + 2 / task.rate_hz)
            if task.fault:
                raise task.fault
        # Were they not packed, the last channel would hold what was never written.
        packed = len(samples) and np.isfinite(samples).all() and samples[:, -1].any()
        return _verdict(packed, f"{len(samples):,} of {wanted:,} samples came before the time-out")

    def _overflow(self) -> _Finding:
        if self._most_hz < 1000:
            return "noted", "not tried: the card is too slow to fill a buffer soon"
        with self._task() as task:
            task.lead(min(5000.0, self._most_hz), buffer_s=0.1)
            task.start()
            time.sleep(0.2 + 2048 / task.rate_hz)
            task.read(10, 1.0)
        text = str(task.fault or "samples were overwritten with no error")
        return _verdict("overflowed" in text, _code(text))

    def _reservation(self) -> _Finding:
        with self._task() as holder, self._task() as second:
            holder.lead(self._rate_hz)
            try:
                second.lead(self._rate_hz)
            except TankdaqError as error:
                return _verdict("Another program" in str(error), _code(str(error)))
        return "failed", "a second task was let onto the same inputs"

    def _counter(self) -> _Finding:
        terminals = [t for c in self._cards if c.owner == self._card.owner for t in c.triggers]
        if not terminals:
            return "noted", "no PFI terminal, so runs cannot start on a digital trigger"
        with self._task() as task, closing(TriggerTask(terminals[0], self._cards)) as trigger:
            task.lead(self._rate_hz)
            trigger.follow(task, "rising")
            trigger.start()
            task.start()
            count = len(task.read(max(1, round(0.2 * task.rate_hz)), 3.0))
            edge = trigger.edge_before(count, 0.1)
            if fault := task.fault or trigger.fault:
                raise fault
        seen = "no edge" if edge is None else "an edge"
        finding = f"followed {trigger.seen} of {count} samples; {seen} on {terminals[0]}"
        return _verdict(count and trigger.seen == count, finding)

    def _filter(self) -> _Finding:
        if self._card.delta_sigma:
            return "noted", "part of its delta-sigma converters"
        with self._task() as task:
            task.lead(self._rate_hz)
            return "noted", "a low-pass filter is on" if task.filtered() else "none is reported"

    def _own_test(self) -> _Finding:
        with translated(self._card.name):
            load_system().devices[self._card.name].self_test_device()
        return "passed", f"serial {self._card.serial or 'unknown'}"


class _Pair:
    """The trials of two cards together. They need not be joined, so a refusal is only noted."""

    def __init__(self, pair: tuple[Card, Card], cards: Sequence[Card]) -> None:
        self.name = " + ".join(card.owner for card in pair)
        self._cards = cards
        self._inputs = [channel for card in pair for channel in _channels(card, 1)]

    def one_task(self) -> _Finding:
        with closing(AnalogTask(self._inputs, self._cards)) as task:
            try:
                task.lead(_RATE_HZ)
            except TankdaqError as error:
                return "noted", f"refused, as expected ({_code(str(error))})"
        return "noted", "allowed, although each is given a task of its own"

    def shared_clock(self) -> _Finding:
        rig = Rig(acquisition=Acquisition(backend="ni"), channel=tuple(self._inputs))
        with closing(NiSource(rig)) as source:
            try:
                rate_hz = source.open().rate_hz
            except TankdaqError as error:
                return "noted", f"no cable joins them ({_code(str(error))})"
            count = 0
            while count < 0.3 * rate_hz:
                count += len(source.read().samples)
        return "passed", f"{count} samples from both"


def _code(message: str) -> str:
    """Return only the NI error code of an expected error; without a code, the whole message."""
    _, found, code = message.rpartition("(NI error ")
    return f"NI error {code.rstrip(').')}" if found else message
