"""A result or a kind of run that is added as the architecture page says reaches every reader."""

import csv
from dataclasses import dataclass, replace
from typing import get_args

import numpy as np
import pytest

import tankdaq as api
from config.wave import RunKindName
from processing.analysis.kind import Advice, RunKind
from processing.analysis.kinds import KINDS
from processing.analysis.regular import analysis as regular
from processing.physics.froude import Froude
from processing.results.catalogue import CATALOGUE, INCIDENT_HEIGHT, MEAN, PERIOD, add
from processing.results.entry import CHANNEL_UNIT, Judged
from processing.results.rules import Formula, SampleClock
from processing.results.run import Key, Measure, RunResult
from processing.signals.setup import Selection
from processing.uncertainty.assessment import assess
from tests.app.saved_runs import RIG, save_run, waves
from tests.processing.records import analyse, analyser_for, channel, clock

TOLERANCES = """
[tolerances]
clock = { distribution = "normal", u = "0.1 %" }
depth_m = { distribution = "normal", u = "2 %" }
"""


@pytest.fixture
def with_result(monkeypatch):
    """Make regular waves give one more result, and take its entry away afterwards."""
    monkeypatch.setattr(CATALOGUE, "entries", list(CATALOGUE.entries))
    monkeypatch.setattr(CATALOGUE, "_places", dict(CATALOGUE._places))
    measure_cycles = regular.measure_cycles

    def give(key, samples_from):
        def measured(*arguments):
            measures, warnings = measure_cycles(*arguments)
            return measures | {key: Measure.mean_of(samples_from(measures))}, warnings

        monkeypatch.setattr(regular, "measure_cycles", measured)

    return give


@pytest.fixture
def campaign(tmp_path):
    (tmp_path / "runs").mkdir()
    (tmp_path / "rig.toml").write_text(RIG + TOLERANCES, encoding="utf-8")
    save_run(tmp_path / "runs/0001-a.h5", waves(), rig=RIG + TOLERANCES)
    return tmp_path


def test_a_new_result_reaches_every_reader_with_its_own_type_b(with_result, campaign, tankdaq):
    """T·√h is in seconds here, but a depth known to 2 % gives it 1 % on top of the clock's."""
    key = add(
        "transit",
        "Transit time",
        "s",
        "extra.transit_s",
        Formula((PERIOD, "depth_m"), lambda run, period, depth: period * np.sqrt(depth)),
        judged=Judged("transit time"),
    )
    with_result(key, lambda measures: 3 * measures[PERIOD].samples)
    run = campaign / "runs/0001-a.h5"

    document = tankdaq("analyse", run, "--json").json
    transit = document["extra"]["transit_s"]
    assert transit["value"] == pytest.approx(4.8, rel=1e-3)
    assert transit["u_b"] == pytest.approx(4.8 * np.hypot(0.01, 0.001), rel=1e-3)
    assert "Transit time" in [budget["result"] for budget in document["budgets"]]
    assert "Transit time  " in tankdaq("analyse", run).out
    assert "transit time" in [goal.name for goal in api.analyse(run).verdict.goals]

    assert tankdaq("export", run, "--what", "waves", "-o", campaign / "waves.csv").status == 0
    assert "transit [s]" in (campaign / "waves.csv").read_text(encoding="utf-8-sig")
    assert tankdaq("report", campaign, "-o", campaign / "report.html").status == 0
    assert "Transit time (s)" in (campaign / "report.html").read_text(encoding="utf-8")
    (table,) = campaign.rglob("*results.csv")
    with table.open(encoding="utf-8-sig") as file:
        assert "transit" in [row["quantity"] for row in csv.DictReader(file)]
    full = api.open_campaign(campaign).conditions(full_scale=True)
    assert full["extra.transit_s"] == pytest.approx([4.8 * 25**0.5], rel=1e-3)


def test_a_result_without_an_entry_is_refused(with_result):
    with_result(Key("stray"), lambda measures: measures[PERIOD].samples)
    with pytest.raises(KeyError, match="no entry in processing/results/catalogue"):
        analyse([0.03 * np.sin(4 * clock(30))])


def test_an_entry_needs_a_type_b_rule_and_a_name_of_its_own(with_result):
    with pytest.raises(TypeError, match="type_b"):
        add("transit", "Transit time", "s", "transit_s")
    with pytest.raises(ValueError, match="has 'period' already"):
        add("period", "Period", "s", "other_s", SampleClock())


def test_each_entry_has_its_own_place_in_the_json_and_scales_by_froude():
    places = [(entry.owner, entry.json) for entry in CATALOGUE.entries]
    assert len(set(places)) == len(places)
    units = {entry.unit.replace(CHANNEL_UNIT, "N") for entry in CATALOGUE.entries}
    assert [unit for unit in units if Froude(30).factor(unit) is None] == []


def test_only_a_probe_has_an_hm0():
    rig = channel("wp") + channel("fx", "force")
    random = np.random.default_rng(1)
    sea = sum(0.004 * np.sin(w * clock(120) + random.uniform(0, 7)) for w in np.linspace(3, 6, 41))
    found = assess([analyse([sea, 100 * sea], rig)])
    assert found.title(Key("hm0", "wp")) == "Hm0, wp"
    assert found.title(Key("hm0", "fx")) == "Significant range, fx"


def test_a_channel_of_kind_other_has_a_result_in_the_report(tmp_path, tankdaq):
    rig = RIG.replace('"pressure"', '"other"').replace('"Pa"', '"lux"')
    (tmp_path / "runs").mkdir()
    (tmp_path / "rig.toml").write_text(rig, encoding="utf-8")
    save_run(tmp_path / "runs/0001-a.h5", waves(), rig=rig)
    assert tankdaq("report", tmp_path, "-o", tmp_path / "report.html").status == 0
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "Amplitude, &lt;b&gt;p &amp; q (lux)" in page
    assert "Amplitude, wp (mm)" in page


def test_the_kinds_are_those_that_files_may_name():
    assert tuple(KINDS) == get_args(RunKindName)


@dataclass(frozen=True, kw_only=True, repr=False)
class LevelResult(RunResult):
    pass


class Level(RunKind):
    """A kind of run that gives each channel's mean."""

    name, title, heading, counts, same_period = "level", "Level", "Levels", "parts", 1.0

    def fit(self, glimpse):
        return 0.0

    def analysis(self, recording):
        def result(stretch):
            setup, rows = recording.signals.setup, recording.signals.read(*stretch.rows)
            means = np.array([part.mean(axis=0) for part in np.array_split(rows, 10)])
            measures = map(Measure.mean_of, means.T)
            return LevelResult(
                kind=self.name,
                setup=setup,
                window_s=(0.0, len(rows) / recording.signals.rate_hz),
                waves=10,
                steady=True,
                measures=dict(zip(map(MEAN.of, setup.rig.names), measures, strict=True)),
                starts_s=np.arange(10.0),
                warnings=(),
                excerpt=rows,
            )

        return result

    def headline(self, result):
        return []

    def advise(self, result, final):
        return Advice("")


def test_a_new_kind_of_run_needs_only_its_object(monkeypatch):
    from app.presentation.document import assessment_document
    from app.presentation.summary import caption

    monkeypatch.setitem(KINDS, "level", Level())
    noise = np.random.default_rng(1).normal(0, 0.1, 2000)
    result = analyser_for([12 + noise], channel("fx", "force")).result(Selection(kind="level"))
    found = assess([result, replace(result)])
    document = assessment_document(found)
    assert document["channels"]["fx"]["mean"]["value"] == pytest.approx(12, abs=0.01)
    assert found.quantities[MEAN.of("fx")].unit == "N"
    assert INCIDENT_HEIGHT not in found.quantities
    assert caption(found).startswith("2 level runs as repeats")
