"""What the driver knows of its cards. Asking reserves nothing, so it is safe during a run."""

import re
from dataclasses import dataclass, field
from typing import Any

from config.rig.channel import Terminal
from daq.sources.ni.driver import load_system, optional

# Our terminal modes, with nidaqmx's names for them.
TERMINALS: dict[Terminal, str] = {
    "rse": "RSE",
    "nrse": "NRSE",
    "differential": "DIFF",
    "pseudo-differential": "PSEUDO_DIFF",
}


@dataclass(frozen=True)
class Card:
    """A card, chassis or module. What the driver would not tell is None or empty."""

    name: str
    product: str | None = None
    serial: str | None = None
    calibrated: str | None = None  # the date of its last external calibration
    simulated: bool = False  # one of NI MAX's simulated devices
    chassis: str | None = None  # that holds this module
    measurements: tuple[str, ...] = ()  # of "voltage" and "bridge"
    inputs: dict[str, tuple[Terminal, ...]] = field(default_factory=dict)  # with their modes
    ranges_v: tuple[float, ...] = ()
    ranges_mv_v: tuple[float, ...] = ()
    triggers: tuple[str, ...] = ()  # its PFI terminals
    counters: tuple[str, ...] = ()
    simultaneous: bool | None = None  # else one converter is switched between the inputs
    least_hz: float | None = None
    most_single_hz: float | None = None
    most_total_hz: float | None = None

    @property
    def title(self) -> str:
        return f"{self.product} ({self.name})" if self.product else self.name

    @property
    def owner(self) -> str:
        """The card or chassis that times it. Inputs with one owner share a task."""
        # A module keeps the name that the driver gave it, unless someone changed that.
        return self.chassis or re.sub(r"(?i)Mod\d+$", "", self.name)

    @property
    def delta_sigma(self) -> bool:
        """Such converters delay the signal, run only fast, and follow no other card's clock."""
        return self.measurements == ("bridge",) or (self.least_hz or 0) > 100

    @property
    def input_span(self) -> str:
        """Such as "ai0 to ai31"."""
        names = [name.partition("/")[2] for name in self.inputs]
        return f"{names[0]} to {names[-1]}" if names else "no analog inputs"

    def modes(self, input_name: str) -> tuple[Terminal, ...] | None:
        """An input's terminal modes; None if the card does not list the input."""
        wanted = input_name.strip("/").lower()
        return next((m for name, m in self.inputs.items() if name.lower() == wanted), None)

    def most_rate_hz(self, channels: int) -> float | None:
        """The highest rate for so many channels."""
        if channels == 1 or not self.most_total_hz:
            return self.most_single_hz
        return self.most_total_hz / (channels if self.simultaneous is False else 1)


@dataclass(frozen=True)
class Inventory:
    driver: str  # its name and version
    cards: tuple[Card, ...]


def card_name(path: str) -> str:
    """The "Dev1" of "Dev1/ai0" or "/Dev1/PFI0"."""
    return path.strip("/").partition("/")[0]


def discover() -> Inventory:
    """All cards that are present. Raises FaultError if there is no driver."""
    system = load_system()
    version = optional(lambda: " {}.{}.{}".format(*system.driver_version)) or ""
    names = optional(lambda: list(system.devices.device_names)) or []
    return Inventory(f"NI-DAQmx{version}", tuple(_describe(system, name) for name in names))


def _describe(system: Any, name: str) -> Card:
    """Properties fail one by one, and all of them for a name that does not exist."""
    device = system.devices[name]
    inputs = optional(lambda: list(device.ai_physical_chans)) or []
    measures = optional(lambda: [kind.name.lower() for kind in device.ai_meas_types]) or []
    terminals = optional(lambda: list(device.terminals)) or []
    return Card(
        name=name,
        product=optional(lambda: device.product_type) or None,
        serial=optional(lambda: f"{device.serial_num:X}".lstrip("0")) or None,
        calibrated=optional(lambda: device.ext_cal_last_date_and_time.date().isoformat()),
        simulated=bool(optional(lambda: device.is_simulated)),
        chassis=optional(lambda: device.compact_daq_chassis_device.name) or None,
        measurements=tuple(kind for kind in ("voltage", "bridge") if kind in measures),
        inputs={channel.name: _modes(channel) for channel in inputs},
        ranges_v=_highs(optional(lambda: device.ai_voltage_rngs)),
        ranges_mv_v=_highs(optional(lambda: device.ai_bridge_rngs), 1000),
        triggers=tuple(name for name in terminals if re.search(r"/PFI\d+$", name)),
        counters=optional(lambda: tuple(device.ci_physical_chans.channel_names)) or (),
        least_hz=optional(lambda: device.ai_min_rate) or None,
        simultaneous=optional(lambda: device.ai_simultaneous_sampling_supported),
        most_single_hz=optional(lambda: device.ai_max_single_chan_rate) or None,
        most_total_hz=optional(lambda: device.ai_max_multi_chan_rate) or None,
    )


def _modes(channel: Any) -> tuple[Terminal, ...]:
    theirs = optional(lambda: [mode.name for mode in channel.ai_term_cfgs]) or []
    return tuple(ours for ours, name in TERMINALS.items() if name in theirs)


def _highs(pairs: list[float] | None, scale: float = 1.0) -> tuple[float, ...]:
    return tuple(sorted({round(high * scale, 9) for high in (pairs or [])[1::2]}))
