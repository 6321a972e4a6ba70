"""The alarms' frames of a full chassis, which are worked out piece by piece."""

import numpy as np

from config.rig import parse_rig
from processing.calibration.scaling import Scaling
from processing.quality.alarms.apparatus import WatchedChannels
from processing.quality.alarms.recent import Recent


def test_a_spike_of_one_sample_is_found_wherever_it_is_in_a_wide_frame():
    channels, rate_hz = 128, 4000.0
    rig = parse_rig("".join(f'[[channel]]\nname="c{n}"\nkind="voltage"\n' for n in range(channels)))
    scaling = Scaling(rig, (), None, in_units=False)
    recent = Recent(WatchedChannels(rig, scaling, rate_hz, (10.0,) * channels, True, ()))
    raw, columns = np.zeros((recent.frame_rows, channels)), np.arange(channels)
    sizes = (1.0 + columns) * (-1) ** columns / 64
    raw[100 + 13 * columns, columns] = sizes
    recent.add(raw)
    assert np.array_equal(recent.frames[-1].spike, np.abs(sizes))
    assert np.array_equal(recent.frames[-1].raw_extremes, [sizes.clip(max=0), sizes.clip(min=0)])
