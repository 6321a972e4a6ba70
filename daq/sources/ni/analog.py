"""The analog inputs of one card or chassis: set up, read back, and read."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from config.rig import Channel
from daq.sources.cards import Card, card_name, card_of
from daq.sources.ni.driver import optional, translated
from daq.sources.ni.inputs import NI_INPUTS
from daq.sources.ni.task import BUFFER_S, ClockedTask, positive
from processing.arrays import Floats

# The input delay that NI publishes for modules whose driver may not report it: samples, seconds.
_PUBLISHED_DELAYS = {"9237": (40 + 5 / 512, 4.5e-6)}


def card_for(channel: Channel, cards: Sequence[Card]) -> Card:
    """Return a channel's card. If the driver does not list it, the card has only a name."""
    return card_of(channel.input, cards) or Card(card_name(channel.input or ""))


class AnalogTask(ClockedTask):
    """Inputs that share a timing engine. `ranges` and `delays_s` follow `channels`."""

    def __init__(self, channels: Sequence[Channel], cards: Sequence[Card]) -> None:
        self._cards = [card_for(channel, cards) for channel in channels]
        super().__init__(self._cards[0].owner)
        self.channels = channels
        self.ranges: list[tuple[float, float]] = []
        self.delays_s = [0.0] * len(channels)
        self.details: dict[str, str] = {}

    def lead(self, rate_hz: float, line: str | None = None, buffer_s: float = BUFFER_S) -> None:
        """Run on the card's own clock, and put that out on `line`, if there is one."""
        from nidaqmx.constants import Signal

        added = [self._add(channel) for channel in self.channels]
        with translated(self.subject):
            if line:
                terminal = f"/{self.subject}/{line}"
                self._task.export_signals.export_signal(Signal.SAMPLE_CLOCK, terminal)
            self._commit(rate_hz, "", buffer_s)
        self._read_back(added)

    def follow(self, leader: "AnalogTask", line: str | None = None) -> None:
        """Sample on the leader's clock: a shared trigger alone would let the cards drift apart."""
        added = [self._add(channel) for channel in self.channels]
        with translated(self.subject):
            # A wire carries only the clock, whose first tick then starts this card.
            if not line:
                start = leader.clock.replace("SampleClock", "StartTrigger")
                self._task.triggers.start_trigger.cfg_dig_edge_start_trig(start)
            self._commit(leader.rate_hz, f"/{self.subject}/{line}" if line else leader.clock)
        self._read_back(added)

    @property
    def clock(self) -> str:
        """The terminal of its sample clock. A chassis has several, so the driver is asked."""
        asked = optional(lambda: str(self._task.timing.samp_clk_term))
        return asked or f"/{self.subject}/ai/SampleClock"

    def filtered(self) -> bool:
        """Return whether the driver reports a low-pass filter on the first input."""
        return bool(optional(lambda: self._first.ai_lowpass_enable))

    def read(self, count: int, timeout_s: float) -> Floats:
        """Read up to `count` samples, and return them as samples by channels."""
        width = len(self.channels)
        buffer = np.full((width, count), np.nan)
        got = self._read(self._reader.read_many_sample, buffer, timeout_s)
        # A short read lies packed at the front of the flat buffer, not in its first columns.
        return buffer.reshape(-1)[: width * got].reshape(width, got).T

    def _add(self, channel: Channel) -> Any:
        # The channel's own name is kept from the driver, which takes only some ASCII.
        name = (channel.input or "").strip("/")
        with translated(f"{channel.input} (rig.toml, channel '{channel.name}')"):
            return NI_INPUTS[channel.measurement].add(self._task.ai_channels, name, channel)

    def _read_back(self, added: Sequence[Any]) -> None:
        from nidaqmx.stream_readers import AnalogMultiChannelReader

        self._reader = AnalogMultiChannelReader(self._task.in_stream)
        self._first = added[0]
        ranges = [_real_range(theirs) for theirs in added]
        for real, channel in zip(ranges, self.channels, strict=True):
            self.ranges.append(real or (-channel.raw_range, channel.raw_range))
        if None in ranges:
            self.warnings.append(
                f"The driver does not report the real ranges of {self.subject}, so clipping is "
                "judged by the ranges in the rig."
            )
        for card in {card.name.lower(): card for card in self._cards}.values():
            places = [i for i, on in enumerate(self._cards) if on.name.lower() == card.name.lower()]
            late_s = self._filter_delay_s(card, added[places[0]])
            step_s = 0.0 if late_s or card.simultaneous else self._convert_s(card, len(places))
            for order, place in enumerate(places):
                self.delays_s[place] = late_s - order * step_s

    def _filter_delay_s(self, card: Card, theirs: Any) -> float:
        delay = positive(lambda: theirs.ai_filter_delay)
        units = optional(lambda: theirs.ai_filter_delay_units.name) if delay else None
        published = [d for model, d in _PUBLISHED_DELAYS.items() if model in (card.product or "")]
        if delay and units in ("SECONDS", "SAMPLE_CLOCK_PERIODS"):
            delay_s, origin = delay if units == "SECONDS" else delay / self.rate_hz, "driver"
        elif published:
            delay_s, origin = published[0][0] / self.rate_hz + published[0][1], "data sheet"
        else:
            on_card = zip(self.channels, self._cards, strict=True)
            ours = [channel for channel, on in on_card if on.name == card.name]
            delayed = card.delta_sigma or NI_INPUTS[ours[0].measurement].delta_sigma
            if delayed and not all(channel.delay_s for channel in ours):
                self.warnings.append(
                    f"The driver does not report the input delay of {card.title}, so its channels "
                    "may lag the others by some 40 samples. Enter the delay from its data sheet "
                    "as their delay_s."
                )
            return 0.0
        self.details[f"{card.name} filter_delay_s"] = f"{delay_s:.9g} ({origin})"
        return delay_s

    def _convert_s(self, card: Card, count: int) -> float:
        """Return the seconds from one input to the next. Each module has its own multiplexer."""
        timing = self._task.timing
        alone = count == len(self.channels)
        convert_hz = positive(lambda: (timing if alone else timing[card.name]).ai_conv_rate)
        if convert_hz:
            self.details[f"{card.name} convert_rate_hz"] = f"{convert_hz:.9g}"
        elif count > 1:
            self.warnings.append(
                f"The driver does not report the convert rate of {card.name}, so the skew between "
                "its channels, about 10 µs from each to the next, is not corrected."
            )
        return 1 / convert_hz if convert_hz else 0.0


def _real_range(channel: Any) -> tuple[float, float] | None:
    limits = optional(lambda: (float(channel.ai_min), float(channel.ai_max)))
    return limits if limits and limits[0] < limits[1] else None
