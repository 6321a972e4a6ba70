"""What the driver knows of its cards. Asking reserves nothing, so it is safe during a run."""

import re
from typing import Any

from config.rig.channel import Terminal
from daq.sources.cards import Card, Inventory
from daq.sources.ni.driver import load_system, optional
from daq.sources.ni.inputs import NI_INPUTS, TERMINALS


def discover() -> Inventory:
    """Find all cards that are present. Raise FaultError if there is no driver."""
    from importlib import metadata

    system = load_system()
    version = optional(lambda: " {}.{}.{}".format(*system.driver_version)) or ""
    names = optional(lambda: list(system.devices.device_names)) or []
    cards = tuple(_describe(system, name) for name in names)
    return Inventory(f"NI-DAQmx{version}", cards, (f"nidaqmx {metadata.version('nidaqmx')}",))


def _describe(system: Any, name: str) -> Card:
    """Describe a card. Any property may fail, and all do for a name that does not exist."""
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
        measurements=tuple(kind for kind in NI_INPUTS if kind in measures),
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
