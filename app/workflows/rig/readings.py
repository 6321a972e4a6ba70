"""What each of a draft's inputs reads now."""

import numpy as np

from app.workflows.live.states import State
from app.workflows.live.station import Station
from app.workflows.rig.draft import RigDraft
from app.workflows.rig.wiring import backend_name
from config.rig import Channel
from daq.sources.backends import BACKENDS

_MEAN_S = 0.1
_UNSAVED = "save to see"


def live_readings(station: Station, draft: RigDraft) -> list[str]:
    """Return each channel's reading as text, if the recorder (which holds the card) samples it."""
    monitor, places = station.live, draft.places("channel")
    backend = backend_name(draft)
    if monitor is None or station.state is State.DOWN or not len(rows := monitor.raw(_MEAN_S)):
        return [_UNSAVED if draft.changed else "no signal"] * len(places)
    rig = monitor.setup.rig
    # A card's signal belongs to its input, whatever that is called; the simulator's to a name.
    by_input = BACKENDS[rig.acquisition.backend].has_cards
    keys = ("input" if by_input else "name", "measurement", "terminal")
    sampled = {
        tuple(getattr(channel, key) for key in keys): _reading_text(channel, mean)
        for channel, mean in zip(rig.inputs, np.mean(rows, axis=0), strict=True)
        if backend == rig.acquisition.backend
    }
    return [sampled.get(tuple(draft.get(p, key) for key in keys), _UNSAVED) for p in places]


def _reading_text(channel: Channel, reading: float) -> str:
    low, high = channel.live_span or (-np.inf, np.inf)
    if reading <= low or reading >= high:
        return "⚠ broken"
    places = 0 if channel.input_type.incremental else 2 if channel.input_type.reads_value else 4
    return f"{reading:+.{places}f} {channel.raw_unit}"
