from datetime import UTC, datetime

import pytest

from app.workflows.runs.analysing import setup_of
from config.rig import parse_rig, with_settings
from config.wave import parse_wave
from daq.runs.header import RunHeader
from daq.sources.simulated import truth
from daq.sources.simulated.bench import calibrate, take_zero
from daq.sources.source import SourceInfo, Stimulus
from processing.analysis.analyser import Analyser
from processing.arrays import ArraySamples
from processing.results.catalogue import INCIDENT_HEIGHT, PERIOD
from processing.results.run import Key
from tests.daq.sources.simulated.rigs import clean_text


@pytest.mark.parametrize("direction", ["both", "inhale"])
@pytest.mark.parametrize(
    ("height", "period"), [(0.06, 1.46), (0.1, 1.8), (0.08, 2.3), (0.06, 2.88)]
)
def test_the_analysis_finds_the_simulators_truth(direction, height, period):
    text = with_settings(clean_text(), {"chamber.owc.direction": direction})
    rig = parse_rig(text)
    stimulus = Stimulus(rig, parse_wave(f"regular:H={height},T={period}"), seed=7)
    now = datetime.now(UTC)
    header = RunHeader(text, SourceInfo("", 200.0), now, tuple(calibrate(rig)), take_zero(rig))
    found = Analyser(ArraySamples(truth.record(stimulus, 60)), setup_of(header)).result().measures
    true = truth.run_truth(stimulus)
    assert found[PERIOD].value == pytest.approx(true.period_s, rel=0.002)
    assert found[INCIDENT_HEIGHT].value == pytest.approx(true.height_m, rel=0.02)
    for quantity in ("power", "power_level"):
        assert found[Key(quantity, "owc")].value == pytest.approx(true.power_w["owc"], rel=0.02)
