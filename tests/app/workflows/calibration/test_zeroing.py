from app.workflows.live.zeroing import Zeroing, tank_stillness
from app.workflows.preparing import prepare_run
from daq.sources.simulated.controls import MoveProbes


def test_the_tank_counts_as_settled_only_after_a_whole_seiche_period(bench):
    bench.wait(30)
    calm = tank_stillness(bench.preview)
    assert (calm.moving, calm.settled) == (False, False)
    bench.wait(9)
    assert tank_stillness(bench.preview).settled


def test_a_zero_in_moving_water_warns_then_and_before_the_next_run(bench, campaign):
    for height_m, warned in ((0.0, False), (0.004, True)):
        zeroing = Zeroing(bench.preview)
        bench.simulate(MoveProbes(("owc3",), height_m))
        assert zeroing.result() is None
        bench.wait(3.5)
        campaign.calibrations.add_zero(zeroing.result())
        assert ("water moved by ±2." in zeroing.warning) == warned
        assert prepare_run(campaign).warnings == (zeroing.warning,) * warned
