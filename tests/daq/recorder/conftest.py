from contextlib import ExitStack

import pytest

from daq.recorder.client import Recorder
from tests.daq.recorder.listening import Listener
from tests.daq.sources.ni.standin import StandIn


@pytest.fixture
def card(tmp_path, monkeypatch):
    return StandIn(tmp_path).activate(monkeypatch)


@pytest.fixture
def listen():
    """Starts a recorder on a campaign, and closes it after the test."""
    with ExitStack() as stack:
        yield lambda campaign, **options: Listener(
            stack.enter_context(Recorder(campaign, campaign.rig_text(), **options))
        )
