"""Regular waves in which each cycle has a size of its own, so that their scatter is known."""

import numpy as np

from processing.signals.setup import Selection
from tests.processing.records import analyser_for, clock

RATE_HZ, AMPLITUDE_M = 20.0, 0.03


def run_of(sizes):
    """Analyse one wave of T = 2 s for each size, at the probe "wp". A size of 1 is 30 mm."""
    padded = np.pad(sizes, 3, mode="edge")
    t = clock(2 * len(padded), RATE_HZ)
    wave = AMPLITUDE_M * padded[(t // 2).astype(int)] * np.sin(np.pi * t)
    window_s = (5.5, 6.5 + 2 * len(sizes))
    return analyser_for([wave], rate_hz=RATE_HZ).result(Selection(window_s, "regular"))
