from datetime import UTC, datetime, timedelta

import pytest

from app.workflows.campaign.gathering import gather
from app.workflows.live.judging import judge
from app.workflows.live.replay import Replay
from app.workflows.runs.repeats import group_runs, result_of
from app.workflows.runs.run_list import list_runs
from config.rig import parse_rig, with_settings
from config.wave import parse_wave
from daq.campaign import Campaign
from daq.campaign.choices import Choices, save_choices
from daq.runs.header import Condition, RunHeader
from daq.runs.writer import RunWriter
from daq.sources.simulated import bench, truth
from daq.sources.source import SourceInfo, Stimulus
from processing.results.catalogue import CAPTURE_WIDTH_RATIO
from processing.signals.setup import Selection
from tests.processing.records import channel

WAVE, HIGHER = "regular:H=0.06,T=1.8", "regular:H=0.08,T=1.8"
RIG = (
    "[acquisition]\nrate_hz = 40\n[tank]\ndepth_m = 0.333\n[model]\nwidth_m = 0.6\nx_m = 3.0\n"
    "[analysis]\nincident = 'wp'\n[[chamber]]\nname = 'owc'\npressure = ['p']\narea_m2 = 0.168\n"
    "orifice_area_m2 = 0.00112\ndischarge_coefficient = 0.64\n"
    + channel("wp", x_m=2.5)
    + channel("p", "pressure")
)


class Tank:
    def __init__(self, folder):
        self.campaign = Campaign(folder)
        self.campaign.runs_folder.mkdir()
        self.campaign.rig_path.write_text(RIG, encoding="utf-8")
        self.calibrations, self.zero = (
            bench.calibrate(parse_rig(RIG)),
            bench.take_zero(parse_rig(RIG)),
        )

    def record(self, wave=WAVE, model=True, settings=None, aimed=True, hours=0, more="", **factors):
        number = len(self.campaign.run_paths()) + 1
        text = with_settings(RIG + more, settings or {})
        header = RunHeader(
            text,
            SourceInfo("Simulated tank", 40.0, simulated=True),
            datetime(2026, 3, 2, 9, number, tzinfo=UTC) + timedelta(hours=hours),
            bench.calibrate(parse_rig(text)) if more else self.calibrations,
            self.zero,
            Condition(wave if aimed else None, model, factors),
        )
        path = self.campaign.runs_folder / f"{number:04}.h5"
        with RunWriter(path, header) as run:
            run.append(truth.record(Stimulus(parse_rig(text), parse_wave(wave), number, model), 30))
            run.finish("complete")
        return path

    def groups(self):
        return group_runs(list_runs(self.campaign))

    def numbers(self):
        return [
            tuple([int(entry.path.stem) for entry in part] for part in (g.runs, g.without_model))
            for g in self.groups()
        ]


@pytest.fixture
def tank(tmp_path):
    return Tank(tmp_path)


def test_runs_are_grouped_by_all_that_makes_a_condition(tank):
    tank.record()
    tank.record(HIGHER)
    tank.record("regular:T=1.80,H=0.060", settings={"tank.depth_m": 0.334})
    tank.record(settings={"chamber.owc.orifice_area_m2": 0.002})
    tank.record(valve="open")
    tank.record(model=False)
    tank.record(model=False, settings={"tank.depth_m": 0.4})
    adopted = {
        "chamber.owc.discharge_coefficient": 0.66,
        "chamber.owc.in_situ": "discharge_coefficient",
    }
    tank.record(settings=adopted | {"tolerances.depth_m": 0.002})
    save_choices(tank.record(), Choices(rejected="A leak"))
    (tank.campaign.runs_folder / "0010.h5").write_bytes(b"ruined")
    assert tank.numbers() == [
        ([1, 3, 8], [6]),
        ([2], []),
        ([4], [6]),
        ([5], [6]),
        ([6], []),
        ([7], []),
    ]


def test_a_factor_that_both_runs_state_must_agree_for_pairing(tank):
    tank.record(heading="0")
    tank.record(model=False, heading="30")
    assert tank.numbers()[0] == ([1], [])
    tank.record(model=False)
    tank.record(model=False, heading="0")
    assert tank.numbers()[0] == ([1], [4])


def test_runs_with_no_target_are_grouped_by_their_waves(tank):
    for wave in (WAVE, HIGHER, WAVE, "still", "regular:H=0.06,T=1.7"):
        tank.record(wave, aimed=False)
    assert [runs for runs, _ in tank.numbers()] == [[1, 3], [2], [4], [5]]
    assert tank.groups()[2].assess() is None


def test_a_result_is_kept_until_its_choices_change(tank):
    path = tank.record()
    first = result_of(list_runs(tank.campaign)[0])
    assert result_of(list_runs(tank.campaign)[0]) is first
    save_choices(path, Choices(Selection((10.0, 20.0))))
    assert result_of(list_runs(tank.campaign)[0]).window_s[1] <= 20 < first.window_s[1]


def test_the_watched_run_is_judged_with_all_its_repeats(tank, tankdaq):
    paths = [tank.record(), tank.record(), tank.record(), tank.record(model=False)]
    tank.record(HIGHER)

    def judged():
        replay = Replay(paths[1])
        while replay.advance():
            pass
        return judge(replay.monitor)(replay.monitor.analyser.result(), "all")

    own, condition = judged()
    assert condition.repeats.names == ("0001", "0002", "0003")
    for assessment, named in ((own, paths[1:2]), (condition, paths)):
        found = tankdaq("analyse", *named, "--json").json["capture_width_ratio"]
        shown = assessment.quantities[CAPTURE_WIDTH_RATIO]
        assert (shown.value, shown.u95) == pytest.approx((found["value"], found["U95"]), rel=1e-9)
    assert condition.quantities == tank.groups()[0].assess().quantities
    save_choices(paths[1], Choices(rejected="A leak"))
    assert judged()[1].repeats.names == ("0001", "0003")


def test_analyse_pairs_runs_and_each_side_brings_its_own_scatter(tank, tankdaq):
    paths = [tank.record(model=model) for model in (False, True, True, False, True)]
    found = tankdaq("analyse", *paths, "--json").json
    empty = tankdaq("analyse", paths[0], paths[3], "--json").json["wave_power_w_m"]
    power, ratio = found["chambers"]["owc"]["power_w"], found["capture_width_ratio"]
    assert found["wave_power_w_m"] == empty
    assert ratio["value"] == pytest.approx(power["value"] / (0.6 * empty["value"]))
    relative = [q["u_a"] / q["value"] for q in (ratio, power, empty)]
    assert relative[0] ** 2 == pytest.approx(relative[1] ** 2 + relative[2] ** 2)
    assert [run["name"] for run in found["runs_without_model"]] == ["0001", "0004"]
    assert not any("reflection" in warning for warning in found["warnings"])
    assert "== Capture width ratio ==" in tankdaq("analyse", *paths, "--budget").out


def test_analyse_says_where_runs_are_not_plain_repeats(tank, tankdaq):
    def warnings(*paths):
        found = tankdaq("analyse", *paths, "--json").json
        return found["verdict"]["state"], " ".join(found["warnings"])

    first = tank.record()
    state, text = warnings(first, tank.record(HIGHER))
    assert (state, "conditions differ: in 0002" in text) == ("not_repeats", True)
    assert (
        "orifice_area_m2 is 0.002, not 0.00112"
        in (warnings(first, tank.record(settings={"chamber.owc.orifice_area_m2": 0.002}))[1])
    )
    assert "the period is 1.7 s" in warnings(first, tank.record(WAVE[:-1] + "7", aimed=False))[1]
    assert "reproducibility" in warnings(first, tank.record(hours=24))[1]
    save_choices(rejected := tank.record(HIGHER), Choices(rejected="A leak"))
    state, text = warnings(first, rejected)
    assert (state, "0006 is left out, as rejected: A leak" in text) == ("more_runs", True)


def test_what_a_row_measured_of_the_beach_serves_the_campaigns_other_waves(tank, tankdaq):
    def ratio_by_each_way():
        printed = tankdaq("analyse", path, "--json").json["capture_width_ratio"]
        reported = next(c for c in gather(tank.campaign).conditions if c.tested.with_model)
        quantity = reported.results[CAPTURE_WIDTH_RATIO].quantity
        assert (quantity.u95, list(quantity.missing)) == (printed["U95"], printed["missing"])
        assert tank.groups()[0].assess().quantities[CAPTURE_WIDTH_RATIO] == quantity
        return quantity

    short = {"tank.length_m": 4.5, "simulator.beach_reflection": 0.08}
    path = tank.record(settings=short)
    unknown = ratio_by_each_way()
    assert any("beach" in name for name in unknown.missing)

    row = short | {"analysis.reflection": ["wp", "near"]}
    tank.record("regular:H=0.04,T=1.6", False, row, more=channel("near", x_m=1.9))
    measured = ratio_by_each_way()
    assert not any("beach" in name for name in measured.missing)
    assert measured.u95 > 0.2 * measured.value > unknown.u95
