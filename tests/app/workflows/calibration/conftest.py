from dataclasses import replace
from datetime import UTC, datetime

import pytest

from app.workflows.calibration.schedule import families, read_steps
from app.workflows.calibration.session import proposed_job
from app.workflows.calibration.simulated_operator import SimulatedOperator
from app.workflows.calibration.wizard import begin
from app.workflows.campaign.creating import create_campaign
from app.workflows.live.monitor import Monitor, Store
from app.workflows.live.states import State
from app.workflows.runs.analysing import setup_of
from daq.recorder.messages import Shunted
from daq.runs.header import RunHeader
from daq.runs.history import Spool
from daq.sources.simulated import SimulatedSource
from processing.physics.fluids import measured_water_c


class Bench:
    """What the wizard needs of a station, on a simulator whose time passes only when told to."""

    def __init__(self, campaign):
        self.campaign, self.rig, self.state = campaign, campaign.rig(), State.READY
        self._simulator = SimulatedSource(self.rig, paced=False, block_s=0.5)
        self.source = self._simulator.open()
        self.simulate = self._simulator.apply
        store = campaign.calibrations
        now = datetime.now(UTC)
        header = RunHeader(campaign.rig_text(), self.source, now, store.current(), store.zero())
        self.preview = Monitor(Store(Spool(len(self.rig.inputs), 1)), setup_of(header))
        self.wizard = self.hands = None
        self.wait(1)

    @property
    def water_c(self):
        return measured_water_c(self.rig, self.preview.latest(1.0)[None])

    def shunt(self, names):
        self.shunted = Shunted(self._simulator.shunt(names))

    def mute(self, names):
        self.muted = tuple(names)

    def wait(self, seconds):
        """Returns whether the wizard took a point, at which the wait ends."""
        for _ in range(round(2 * seconds)):
            self.preview.history.append(self._simulator.read().samples)
            if self.wizard and self.wizard.update():
                return True
        return False

    def job(self, title="Wave probes", steps=None, **changes):
        family = next(f for f in families(self.rig) if f.title.startswith(title))
        job = replace(proposed_job(self.campaign, self.rig, family), **changes)
        return job if steps is None else replace(job, steps=read_steps(family, steps))

    def begin(self, *arguments, **changes):
        self.wizard = begin(self, self.job(*arguments, **changes))
        self.hands = SimulatedOperator(self.wizard)
        return self.wizard

    def step(self, slip=None):
        self.hands.do_step(slip)
        assert self.wait(10)

    def finish(self):
        while self.wizard.current is not None:
            self.step()


@pytest.fixture
def campaign(tmp_path):
    return create_campaign(tmp_path / "basin")


@pytest.fixture
def new_bench(campaign):
    return lambda: Bench(campaign)


@pytest.fixture
def bench(new_bench):
    return new_bench()
