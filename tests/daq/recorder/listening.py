"""Waiting for what a recorder says, and a small campaign on the stand-in's card."""

import time

import numpy as np

from daq.campaign import Campaign
from daq.recorder.messages import Recorded
from daq.runs.file import Run
from tests.daq.sources.ni.standin import pattern, pattern_index


def card_campaign(folder, rate_hz=1000, channels=3, extra=""):
    text = f'[acquisition]\nbackend = "ni"\nrate_hz = {rate_hz}\n{extra}\n'
    text += "".join(f'[[channel]]\nname = "c{n}"\ninput = "Dev1/ai{n}"\n' for n in range(channels))
    campaign = Campaign(folder / "bassin d'été")
    campaign.folder.mkdir()
    campaign.rig_path.write_text(text, encoding="utf-8")
    return campaign


def wait_for(condition):
    deadline = time.monotonic() + 90
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return found


class Listener:
    """Keeps every message. `until` goes on from the message at which it last stopped."""

    def __init__(self, recorder):
        self.recorder = recorder
        self.messages = []
        self._seen = 0

    def until(self, kind, holds=lambda _: True):
        deadline = time.monotonic() + 90
        while True:
            while self._seen < len(self.messages):
                message = self.messages[self._seen]
                self._seen += 1
                if isinstance(message, kind) and holds(message):
                    return message
            assert time.monotonic() < deadline, self.messages[-3:]
            self.messages += self.recorder.poll(0.2)

    def all(self, kind):
        return [message for message in self.messages if isinstance(message, kind)]

    def recorded(self):
        return np.concatenate([message.samples for message in self.all(Recorded)])


def samples_of(path):
    with Run(path) as run:
        return run.read(0, run.count)


def assert_unbroken(samples):
    """These are consecutive samples of the stand-in's pattern."""
    expected = pattern(pattern_index(samples[0]), *samples.shape)
    np.testing.assert_array_equal(samples, expected)
