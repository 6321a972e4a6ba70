"""The files that real labs brought, and others with the same kinds of fault."""

import numpy as np
import pytest
from nptdms import ChannelObject, TdmsWriter
from numpy.testing import assert_array_equal


def rows(*columns):
    return "".join(",".join(map(str, row)) + "\n" for row in zip(*columns, strict=True))


TIME, WAVE = np.arange(300) / 50, np.sin(np.arange(300) / 7).round(4)


def test_indexed_names(load, data):
    channels = load(data / "awkward-records" / "indexed-names.csv").header.rig.channels
    assert [(c.name, c.kind) for c in channels] == [(f"P({n})", "pressure") for n in (1, 2, 3)]


@pytest.mark.parametrize(
    "headings", ["P(1),P(2)", "P[0],P[1]", "P (1),P (2)", "WP(A),WP(B)", "a[x],a[y]", "WP(N),WP(E)"]
)
@pytest.mark.parametrize("units", ["", "s,mm,mm\n"])
def test_a_label_in_brackets_is_no_unit(load, headings, units):
    channels = load(f"time,{headings}\n{units}{rows(TIME, WAVE, WAVE)}").header.rig.channels
    expected = [(name, "mm" if units else None) for name in headings.split(",")]
    assert [(c.name, c.unit) for c in channels] == expected


def test_a_row_counter_with_no_heading(load, data):
    path = data / "awkward-records" / "row-counter.dat"
    assert_array_equal(load(path).raw[:, 0], np.loadtxt(path)[:, 2])


def test_a_counter_may_have_any_name_and_wrap_but_a_stepping_channel_stays(load):
    counter, steps = np.arange(300) % 256, np.arange(300) // 3
    run = load("time,wp,Zähler,encoder\n" + rows(TIME, WAVE, counter, steps))
    assert run.names == ["wp", "encoder"]


@pytest.mark.parametrize(
    ("name", "skipped", "units"),
    [("awkward-records/tow.asc", 9, ["N", "m/s"]), ("tow/cse1_neg_020.asc", 38, ["N", "N", "m/s"])],
)
def test_a_date_above_the_header_is_no_lost_sample(load, data, name, skipped, units):
    run = load(data / name)
    assert (run.rate_hz, run.warnings) == (50, "")
    assert [channel.unit for channel in run.header.rig.channels] == units
    assert_array_equal(run.raw, np.loadtxt(data / name, skiprows=skipped)[:, 1:])


def test_a_degree_sign_in_a_tdms_file(load, data):
    run = load(data / "awkward-records" / "degree-sign.tdms")
    pitch = run.header.rig.channel("pitch")
    assert (pitch.kind, pitch.unit, run.warnings) == ("angle", "deg", "")


def test_tdms_names_in_a_code_page(load, tmp_path):
    path = tmp_path / "log.tdms"
    with TdmsWriter(path) as writer:
        writer.write_segment([ChannelObject("g", "PLACEHOLDR", WAVE, {"wf_increment": 0.02})])
    path.write_bytes(path.read_bytes().replace(b"PLACEHOLDR", "ロール角計".encode("cp932")))
    run = load(path)
    assert run.names == ["ロール角計"]
    assert "taken to be cp932" in run.warnings
    assert load(path, encoding="cp932").warnings == ""


def test_headings_in_a_code_page_are_read_and_the_guess_is_named(load):
    run = load(f"时间(s),水位(mm)\n{rows(TIME, WAVE)}".encode("gbk"))
    assert run.names == ["水位"]
    assert "taken to be gbk" in run.warnings


def test_another_programs_hdf5_is_analysed(tankdaq, data, tmp_path):
    source, run = data / "awkward-records" / "other-program.h5m", tmp_path / "run.h5"
    assert "--rate" in tankdaq("import", source, "-o", run).err  # "100 Hz" might name a wave
    assert tankdaq("import", source, "-o", run, "--rate", 100).err == ""
    found = tankdaq("analyse", run, "--json").json
    assert found["kind"] == "regular"
    assert found["period_s"]["value"] == pytest.approx(1.5, rel=1e-3)
    assert found["channels"]["probe"]["height"]["value"] == pytest.approx(0.1, rel=0.02)


@pytest.mark.parametrize("target", [[], ["--wave", "regular:H=0.06,T=1.25"]])
def test_imported_empty_runs_give_the_incident_wave(tankdaq, tmp_path, target):
    rig = tmp_path / "rig.toml"
    rig.write_text(
        '[tank]\ndepth_m = 1\n[analysis]\nincident = "wp"\n'
        '[[channel]]\nname = "wp"\nkind = "elevation"\nunit = "m"\n'
    )
    time, random = np.arange(1500) / 25, np.random.default_rng(1)
    for name, height, flags in (("empty", 0.06, ["--without-model"]), ("model", 0.064, [])):
        wave = height / 2 * np.sin(2 * np.pi * time / 1.25) + random.normal(0, 1e-4, len(time))
        (tmp_path / "log.csv").write_text("time,wp\n" + rows(time, wave))
        run = tmp_path / f"{name}.h5"
        tankdaq("import", tmp_path / "log.csv", "-o", run, "--rig", rig, *target, *flags)
    found = tankdaq("analyse", tmp_path / "model.h5", tmp_path / "empty.h5", "--json").json
    assert found["incident_height_m"]["value"] == pytest.approx(0.06, rel=0.01)
    assert found["channels"]["wp"]["height"]["value"] == pytest.approx(0.064, rel=0.01)


@pytest.mark.parametrize("cell", ["mm\n(up)", "m\nm", "[mm]\n", "height\nmm"])
def test_a_line_break_in_a_unit_loses_no_name(load, cell):
    channels = load(f'time,wp,F\ns,"{cell}",N\n{rows(TIME, WAVE, WAVE)}').header.rig.channels
    assert [(c.name, c.unit) for c in channels] == [("wp", "mm"), ("F", "N")]
