"""One continuous analog-input task: set up, read back, and read."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from config.errors import TankdaqError
from config.rig import Channel
from daq.sources.ni.cards import TERMINALS, Card
from daq.sources.ni.driver import accepts, optional, translated
from daq.sources.ni.faults import TIME_OUT, explain
from daq.sources.ni.fit import card_of
from processing.arrays import Floats

_BUFFER_S = 30


class ClockedTask:
    """What analog and counter tasks share. `warnings` lists what the driver would not do."""

    def __init__(self, subject: str) -> None:
        import nidaqmx

        self.subject = subject
        self.warnings: list[str] = []
        self.fault: TankdaqError | None = None
        self.rate_hz = 0.0
        self._buffer = 0
        with translated(subject):
            self._task = nidaqmx.Task()

    def start(self) -> None:
        with translated(self.subject):
            self._task.start()

    def close(self) -> None:
        # Clearing a task whose card has gone reports that once more, but does clear it.
        optional(self._task.close)

    def waiting(self) -> int:
        """How many samples are ready to be read; 0 if the driver does not say."""
        return optional(lambda: int(self._task.in_stream.avail_samp_per_chan)) or 0

    def backlog(self) -> float:
        return min(1.0, self.waiting() / self._buffer)

    def _commit(self, rate_hz: float, clock: str = "") -> None:
        from nidaqmx.constants import AcquisitionType, TaskMode
        from nidaqmx.errors import DaqFunctionNotSupportedError

        task = self._task
        self._buffer = _buffer_size(rate_hz)
        task.timing.cfg_samp_clk_timing(
            rate_hz, clock, sample_mode=AcquisitionType.CONTINUOUS, samps_per_chan=self._buffer
        )
        # The buffer is sized for the coerced rate, which can be many times that asked for.
        size = _buffer_size(self._real_rate_hz() or rate_hz)
        if accepts(task.in_stream, "input_buf_size", size):
            self._buffer = size
        # Else a read after a fault could start the task again, and join samples across the gap.
        # Where this is refused, it is enough that a task is never read after a fault.
        accepts(task.in_stream, "auto_start", False)
        with suppress(DaqFunctionNotSupportedError):  # starting commits too
            task.control(TaskMode.TASK_COMMIT)
        real_hz = rate_hz if clock else self._real_rate_hz()
        self.rate_hz = real_hz or rate_hz
        if real_hz is None:
            self.warnings.append(
                f"The driver does not report the real rate of {self.subject}, so {rate_hz:g} Hz is "
                "assumed. If the card cannot run at that, times and periods are wrong: check with "
                "`tankdaq devices --self-test`."
            )
        if self._buffer < _BUFFER_S * self.rate_hz:
            self.warnings.append(
                f"The buffer of {self.subject} holds only {self._buffer / self.rate_hz:.1f} s. Set "
                f"rate_hz to {self.rate_hz:g}, and keep other programs closed."
            )

    def _real_rate_hz(self) -> float | None:
        return positive(lambda: self._task.timing.samp_clk_rate)

    def _read(self, read: Callable[..., int], into: Any, timeout_s: float) -> int:
        """How many samples came. A fault is kept in `fault`, so that they are not lost."""
        from nidaqmx.errors import Error

        wanted = int(into.shape[-1])
        if self.fault or not wanted:
            return 0
        try:
            count = read(into, wanted, timeout_s)
        except (Error, OSError) as error:
            if getattr(error, "error_code", None) != TIME_OUT:
                self.fault = explain(error, self.subject)
            count = getattr(error, "samps_per_chan_read", 0)
        return max(0, min(count, wanted))


class AnalogTask(ClockedTask):
    """Inputs that share a timing engine. `ranges` and `delays_s` follow `channels`."""

    def __init__(self, subject: str, channels: Sequence[Channel], cards: Sequence[Card]) -> None:
        super().__init__(subject)
        self.channels = channels
        self.ranges: list[tuple[float, float]] = []
        self.delays_s: list[float] = []
        self.details: dict[str, str] = {}
        self._cards = [card_of(channel.input, cards) or Card(subject) for channel in channels]

    def configure(self, rate_hz: float) -> None:
        from nidaqmx.stream_readers import AnalogMultiChannelReader

        added = [self._add(channel) for channel in self.channels]
        with translated(self.subject):
            self._commit(rate_hz)
            self._reader = AnalogMultiChannelReader(self._task.in_stream)
        self._read_back_ranges(added)
        self._read_back_delays()

    def read(self, count: int, timeout_s: float) -> Floats:
        """Up to `count` samples by channels."""
        width = len(self.channels)
        buffer = np.empty((width, count))
        got = self._read(self._reader.read_many_sample, buffer, timeout_s)
        # A short read lies packed at the front of the flat buffer, not in its first columns.
        return buffer.reshape(-1)[: width * got].reshape(width, got).T

    def _add(self, channel: Channel) -> Any:
        from nidaqmx.constants import TerminalConfiguration

        # The channel's own name is kept from the driver, which takes only some ASCII.
        with translated(f"{channel.input} (rig.toml, channel '{channel.name}')"):
            return self._task.ai_channels.add_ai_voltage_chan(
                (channel.input or "").strip("/"),
                terminal_config=TerminalConfiguration[TERMINALS[channel.terminal]],
                min_val=-channel.range_v,
                max_val=channel.range_v,
            )

    def _read_back_ranges(self, added: Sequence[Any]) -> None:
        ranges = [_real_range(theirs) for theirs in added]
        for real, channel in zip(ranges, self.channels, strict=True):
            self.ranges.append(real or (-channel.range_v, channel.range_v))
        if None in ranges:
            self.warnings.append(
                f"The driver does not report the real ranges of {self.subject}, so clipping is "
                "judged by the ranges in the rig."
            )

    def _read_back_delays(self) -> None:
        convert_hz = positive(lambda: self._task.timing.ai_conv_rate)
        self.delays_s = [-i / convert_hz if convert_hz else 0.0 for i in range(len(self.channels))]
        if convert_hz:
            self.details[f"{self.subject} convert_rate_hz"] = f"{convert_hz:.9g}"
        elif len(self.channels) > 1 and not self._cards[0].simultaneous:
            self.warnings.append(
                f"The driver does not report the convert rate of {self.subject}, so the skew "
                "between its channels, about 10 µs from each to the next, is not corrected."
            )


def positive(ask: Callable[[], float]) -> float | None:
    """The driver's answer, if it has one that makes sense."""
    value = optional(ask)
    return value if value is not None and 0 < value < math.inf else None


def _real_range(channel: Any) -> tuple[float, float] | None:
    limits = optional(lambda: (float(channel.ai_min), float(channel.ai_max)))
    return limits if limits and limits[0] < limits[1] else None


def _buffer_size(rate_hz: float) -> int:
    # USB cards want a whole number of packets.
    return 1024 * math.ceil(_BUFFER_S * rate_hz / 1024)
