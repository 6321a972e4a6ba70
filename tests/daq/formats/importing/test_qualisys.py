"""Exports laid out as in QTM's manual, and as old and new versions of QTM wrote them."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from config.errors import InputError

COUNT = 60
SURGE = np.round(20 * np.sin(np.arange(COUNT) / 5), 3)  # it begins at a true zero
STAMP = "TIME_STAMP\t2024-04-15, 10:39:38.777\t406646.66137317"
FIELDS = ["X", "Y", "Z", "Roll", "Pitch", "Yaw", "Residual", *(f"Rot[{i}]" for i in range(9))]
UPRIGHT = [1, 0, 0, 0, 1, 0, 0, 0, 1]


def export(keys, headings, rows, timed):
    lead = [[str(i + 101), f"{1 + i / 100:.5f}"] * timed for i in range(len(rows))]
    cells = [[c if isinstance(c, str) else f"{c:.3f}" for c in row] for row in rows]
    lines = [*keys, *(["\t".join(["Frame", "Time"] * timed + headings)] if headings else [])]
    return "\r\n".join([*lines, *("\t".join(a + b) for a, b in zip(lead, cells, strict=True)), ""])


def motion_keys(kind, names):
    return [
        f"NO_OF_FRAMES\t{COUNT}",
        "NO_OF_CAMERAS\t6",
        f"NO_OF_{'BODIES' if kind == '6D' else 'MARKERS'}\t2",
        "FREQUENCY\t100",
        "DESCRIPTION\t--",
        STAMP,
        f"DATA_INCLUDED\t{kind}",
        "EVENT\tstart\t3\t0.02",
        f"{'BODY' if kind == '6D' else 'MARKER'}_NAMES\t{names}",
    ]


def markers(timed=True, headed=True, lost=0.0):
    rows = [[x, 0, 50, *([lost] * 3 if 10 <= i < 15 else [0, 0, 7])] for i, x in enumerate(SURGE)]
    headings = [f"{name} {axis}" for name in ("bow", "aft mast") for axis in "XYZ"] * headed
    keys = [*motion_keys("3D", "bow\taft mast"), "TRAJECTORY_TYPES\tMeasured\tMixed"]
    return export(keys, headings, rows, timed)


@pytest.mark.parametrize("lost", [0.0, "NULL", ""])
@pytest.mark.parametrize(("timed", "headed"), [(0, 0), (0, 1), (1, 0), (1, 1)])
def test_a_lost_marker_is_missing_and_a_true_zero_stays(load, timed, headed, lost):
    run = load(markers(timed, headed, lost))
    assert run.names == ["bow X", "bow Y", "bow Z", "aft mast X", "aft mast Y", "aft mast Z"]
    assert {(c.kind, c.unit) for c in run.header.rig.channels} == {("displacement", "mm")}
    expected = np.column_stack([SURGE, np.tile([0.0, 50, 0, 0, 7], (COUNT, 1))])
    expected[10:15, 3:] = np.nan
    assert_array_equal(run.raw, expected)
    assert f"{run.header.started:%Y-%m-%d %H:%M:%S}" == "2024-04-15 10:39:38"
    assert (run.rate_hz, len(run.header.warnings)) == (100, 1)


def bodies(headings, timed, lost):
    rows = []
    for i, x in enumerate(SURGE):
        buoy = lost if i in (20, 21) else [1, 2, 3, 4, 5, (x + 355) % 360 - 180, 0.4, *UPRIGHT]
        rows.append([x, 0, 0, 0, 0, 0, 0, *UPRIGHT, "", *buoy, ""])
    return export(motion_keys("6D", "hull\tbuoy"), headings, rows, timed)


EACH_HEADED = ["hull X", *FIELDS[1:], "", "buoy X", *FIELDS[1:], ""]


@pytest.mark.parametrize("lost", [[0] * 16, [0] * 6 + [-1] + UPRIGHT, ["NaN"] * 16])
@pytest.mark.parametrize("timed", [0, 1])
@pytest.mark.parametrize("headings", [[], EACH_HEADED, [f" {field}" for field in FIELDS]])
def test_a_lost_body_is_missing_and_one_at_the_origin_is_not(load, headings, timed, lost):
    run = load(bodies(headings, timed, lost))
    assert run.names == [f"{body} {field}" for body in ("hull", "buoy") for field in FIELDS[:6]]
    assert [c.unit for c in run.header.rig.channels[:6]] == ["mm"] * 3 + ["deg"] * 3
    assert_array_equal(run.raw[:, :6], np.column_stack([SURGE, np.zeros((COUNT, 5))]))
    expected = np.column_stack([np.tile([1.0, 2, 3, 4, 5], (COUNT, 1)), SURGE + 175])
    expected[20:22] = np.nan
    assert_allclose(run.raw[:, 6:], expected)
    assert "'buoy Yaw' passes ±180°" in run.warnings


def test_the_angles_keep_the_files_order_and_a_rig_may_ask_for_the_residual(load):
    text = bodies(["X", "Y", "Z", "Yaw", "Pitch", "Roll", *FIELDS[6:]], 0, [0] * 16)
    run = load(text, '[[channel]]\nname = "buoy Yaw"\n[[channel]]\nname = "buoy Residual"')
    assert run.raw[0].tolist() == [4, 0.4]


def test_bodies_with_headings_but_no_header(load):
    text = bodies(EACH_HEADED, 1, [0] * 16)
    run = load(text[text.index("Frame") :])
    assert (run.names[6], run.rate_hz, np.isnan(run.raw).sum()) == ("buoy X", 100, 12)


@pytest.mark.parametrize("headings", [[], ["WP_1", "load"]])
@pytest.mark.parametrize("timed", [0, 1])
def test_analogue_zeros_are_readings(load, timed, headings):
    keys = [f"NO_OF_SAMPLES\t{COUNT}", "TOT_NO_OF_CHAN\t2", "FREQUENCY\t100.000000", STAMP]
    keys += ["DATA_INCLUDED\tANALOG", "CHANNEL_NAMES\tWP_1\tload", "CHANNEL_GAIN\t1\t1", "FP_CAL"]
    run = load(export(keys, headings, [[x, 0] for x in SURGE], timed))
    assert (run.names, run.rate_hz, run.warnings) == (["WP_1", "load"], 100, "")
    assert_array_equal(run.raw, np.column_stack([SURGE, 0 * SURGE]))


def test_analogue_channels_at_two_rates(load):
    keys = ["FILE_VERSION\t2.0.0", "TOT_NO_OF_CHAN\t2", "CHANNEL_NAMES\tfast\tslow"]
    keys += ["CHANNEL_FREQUENCIES\t100\t50", "CHANNEL_SAMPLE_COUNTS\t60\t30"]
    run = load(
        export(keys, [], [[x, x if i < 30 else ""] for i, x in enumerate(SURGE)], 1), part="50 Hz"
    )
    assert (run.names, run.rate_hz, run.warnings) == (["slow"], 50, "")
    assert_array_equal(run.raw[:, 0], SURGE[:30])
    with pytest.raises(InputError, match="more samples than its header states"):
        load(export(keys, [], [[x, x] for x in SURGE], 1), part="50 Hz")


def test_a_cut_or_inconsistent_export(load):
    text = markers()
    assert "states 60 samples, but it holds 59" in load(text[:-20]).warnings
    with pytest.raises(InputError, match="does not fit the 3 names"):
        load(text.replace("\taft mast\r", "\taft mast\tkeel\r"))
    for spoilt in (text, markers(headed=False)):  # a further column must not shift the others
        with pytest.raises(InputError, match="has 9 columns"):
            load(spoilt.replace("\t7.000\r", "\t7.000\t1.5\r"))
    with pytest.raises(InputError, match="not X, Y and Z in turn"):
        load(text.replace("bow Y\tbow Z", "bow Z\tbow Y"))
    with pytest.raises(InputError, match="no frames"):
        load(text[: text.index("101\t")])
