"""The command, its rig and zero, and the public measurements."""

import h5py
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from config.errors import InputError
from daq.formats.importing import ImportOptions, import_file
from daq.runs.file import Run

LOG = "Time (s),WP 1 [mm],p_kPa,Probe N,Load N\n0.0,1.5,2.5,3.5,4.5\n0.1,5.5,6.5,7.5,8.5\n"


def channel(column, unit="mm", name="wp"):
    return f'[[channel]]\nname = "{name}"\nkind = "elevation"\nunit = "{unit}"\ncolumn = {column}\n'


def test_a_labview_log_with_its_rig_and_still_water(tankdaq, data, tmp_path):
    folder, target = data / "owc-regular", tmp_path / "new" / "run.h5"
    rig, still = folder / "rig.toml", folder / "still.txt"
    outcome = tankdaq("import", folder / "0.8Hz.txt", "-o", target, "--rig", rig, "--zero", still)
    assert (outcome.status, outcome.err) == (0, "")

    def plain(path):
        return np.loadtxt(path, delimiter="\t", skiprows=2, usecols=(1, 2, 3))

    with h5py.File(target) as file:
        assert_array_equal(file["raw"], plain(folder / "0.8Hz.txt"))
        assert file.attrs["rate_hz"] == 128
    with Run(target) as run:
        assert run.header.imported_from == "0.8Hz.txt"
        assert f"{run.header.started.astimezone():%Y-%m-%d}" == "2024-11-15"
        assert_allclose(list(run.header.zero.readings.values()), plain(still).mean(axis=0))


@pytest.mark.parametrize(
    ("name", "given_hz", "rate_hz", "columns"),
    [
        ("flume-regular/empty-flume.csv", None, 200, range(2, 8)),
        ("roll-decay/model_test_21337.csv", None, 100, range(1, 7)),
        ("three-probes/wavedata.csv", 100, 100, range(3)),
        ("flume-irregular/r2d470.dat", 20, 20, [0]),
    ],
)
def test_public_records_import_without_a_rig(load, data, name, given_hz, rate_hz, columns):
    run = load(data / name, rate_hz=given_hz)
    skip = int(name.endswith("csv"))
    expected = np.loadtxt(data / name, delimiter=",", skiprows=skip, usecols=columns, ndmin=2)
    assert_array_equal(run.raw, expected)
    assert (run.rate_hz, run.warnings) == (rate_hz, "")


def test_without_a_rig_stated_units_give_the_kinds(load):
    assert [(c.name, c.kind, c.unit) for c in load(LOG).header.rig.channels] == [
        ("WP 1", "elevation", "mm"),
        ("p_kPa", "pressure", "kPa"),
        ("Probe N", "other", None),
        ("Load N", "force", "N"),
    ]


def test_repeated_headings_stay_apart(load):
    run = load("time,wp,wp\n0,1.5,2.5\n0.1,3.5,4.5\n")
    assert run.names == ["wp", "wp (3)"]
    assert_array_equal(run.raw, [[1.5, 2.5], [3.5, 4.5]])


@pytest.mark.parametrize("column", ['"wp1[MM]"', '"WP 1"', "2", '"2"'])
def test_channels_come_in_the_rigs_order(load, column):
    run = load(LOG, channel(4, name="first") + channel(column))
    assert_array_equal(run.raw, [[3.5, 1.5], [7.5, 5.5]])
    assert run.warnings == ""


def test_a_unit_that_contradicts_the_rig_is_named(load):
    run = load(LOG, channel(2, "cm"))
    assert "is in mm, but the rig takes channel 'wp' to be in cm" in run.warnings
    assert load(LOG, channel(2, "millimeter")).warnings == ""


def test_a_missing_column_lists_those_there_are(load):
    with pytest.raises(InputError, match=r"no column 'WP 2 \[mm\]'.*2 'WP 1 \[mm\]'.*channel 'wp'"):
        load(LOG, channel('"WP 2 [mm]"'))


def test_a_rigs_rate_stands_in_with_a_warning_if_it_was_meant_for_a_card(load):
    rate = "[acquisition]\nrate_hz = 25\n"
    assert load("1.5\n2.5\n", rate + channel(1)).warnings == ""
    run = load("wp\n1.5\n2.5\n", rate + '[[channel]]\nname = "wp"\ninput = "Dev1/ai0"')
    assert run.rate_hz == 25
    assert "the rig's 25 Hz" in run.warnings


def test_waves_in_the_zero_record_are_pointed_out(load, tmp_path):
    still = tmp_path / "still.csv"
    still.write_text("time,wp [mm]\n0,-20.0\n0.1,22.0\n")
    run = load("time,wp [mm]\n0,1.5\n0.1,2.5\n", zero=still)
    assert run.header.zero.readings == {"wp": 1.0}
    assert "still.csv: channel 'wp' varies by 21 mm" in run.warnings


def test_nothing_is_replaced_unasked_and_never_the_original(tankdaq, tmp_path):
    source, target = tmp_path / "log.csv", tmp_path / "run.h5"
    source.write_text(LOG + "0.2,,1,1,1\n")
    target.write_text("precious")
    refused = tankdaq("import", source, "-o", target)
    assert (refused.status, target.read_text()) == (2, "precious")
    assert "--force" in refused.err
    assert tankdaq("import", source, "-o", source, "--force").status == 2
    assert tankdaq("import", source, "-o", target, "--force", "--time", "no such").status == 2
    assert target.read_text() == "precious"
    forced = tankdaq("import", source, "-o", target, "--force")
    assert h5py.is_hdf5(target)
    assert "log.csv, line 4" in forced.err


@pytest.mark.parametrize(
    "options",
    [["--rate", "0"], ["--rate", "nan"], ["--time-unit", "m"], ["--encoding", "hex"]],
)
def test_a_bad_option_gets_one_message(tankdaq, tmp_path, options):
    (tmp_path / "log.csv").write_text(LOG)
    outcome = tankdaq("import", tmp_path / "log.csv", "-o", tmp_path / "run.h5", *options)
    assert (outcome.status, outcome.err.count("\n")) == (2, 1)


@pytest.mark.parametrize("cancel_at", [0.0, 0.99])
def test_a_cancelled_import_leaves_nothing(data, tmp_path, cancel_at):
    seen = []

    def progress(done):
        seen.append(done)
        if done > cancel_at:
            raise KeyboardInterrupt

    source = data / "flume-regular" / "empty-flume.csv"
    with pytest.raises(KeyboardInterrupt):
        import_file(source, tmp_path / "run.h5", ImportOptions(), progress)
    assert seen == sorted(seen)
    assert not list(tmp_path.iterdir())


def test_several_files_go_into_a_folder_and_a_bad_one_stops_no_other(tankdaq, tmp_path):
    files = [tmp_path / name for name in ("a.csv", "bad.csv", "c.csv", "c.txt")]
    for file in files:
        file.write_text("no numbers" if file.stem == "bad" else LOG)
    wave = "regular:T=1,8, H=0.06"
    outcome = tankdaq("import", *files, "-o", tmp_path / "runs", "--wave", wave, "--force")
    assert outcome.status == 2
    assert "Not imported: 2 of 4" in outcome.err
    assert sorted(path.name for path in (tmp_path / "runs").iterdir()) == ["a.h5", "c.h5"]
    with Run(tmp_path / "runs" / "c.h5") as run:
        assert run.header.imported_from == "c.csv"
        assert run.header.condition.wave == "regular:H=0.06,T=1.8"
