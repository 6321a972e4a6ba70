"""The rig file: tank, model, channels and what to compute from them."""

from config.rig.channel import Channel
from config.rig.devices import Balance, Chamber, TakeOff
from config.rig.file import load_rig, parse_rig, preset_text, with_settings
from config.rig.rig import Rig

__all__ = [
    "Balance",
    "Chamber",
    "Channel",
    "Rig",
    "TakeOff",
    "load_rig",
    "parse_rig",
    "preset_text",
    "with_settings",
]
