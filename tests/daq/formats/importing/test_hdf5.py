"""Other programs' HDF5 files. The H5M layout follows MARIN's convention, version 0.1."""

import h5py
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from config.errors import InputError
from daq.formats.importing.readers.hdf5 import checking

TIME = np.arange(400) / 50
VALUES = np.column_stack([np.sin(TIME * 4), np.cos(TIME * 3)])
A, B = VALUES.T


@pytest.fixture
def hdf5(tmp_path, monkeypatch):
    """Writes a file by calling a function on it. A sound file is spared the check's process."""
    monkeypatch.setattr(checking, "_survives", lambda *_: True)

    def write(fill, **options):
        with h5py.File(tmp_path / "log.hdf5", "w", **options) as file:
            fill(file)
        return tmp_path / "log.hdf5"

    return write


def put(group, name, values, /, **attributes):
    dataset = group.create_dataset(name, data=values)
    dataset.attrs.update(attributes)
    return dataset


def vectors(file):
    put(file, "t", TIME * 1000, units="ms")
    put(file, "waves/a", A, unit="mm")
    put(file, "loads/b", B, Units=np.bytes_("N"))
    file["notes/gains"] = [[1.0]]


def matrix(file):
    file.attrs["SampleRate"] = "50 Hz"
    put(file, "log/x", VALUES, channel_names=["a", "b"], units=["mm", "N"])


def channels_as_rows(file):
    file.create_dataset("data", data=VALUES.T[:, None], chunks=(1, 1, 64), compression="gzip")
    file["names"], file["units"] = [b"a", b"b"], [b"mm", b"N"]
    put(file, "dt", 20, unit="ms")


def table(file):
    kinds = [("time", "f8"), ("a", ">f8"), ("note", "S4"), ("b [N]", "f8")]
    rows = np.array([(t, a, b"ok", b) for t, a, b in zip(TIME, A, B, strict=True)], kinds)
    put(file, "table", rows, FIELD_1_UNIT="mm")


def group_for_each_channel(file):
    for name, values, unit in (("a", A, "mm"), ("b", B, "N")):
        file[f"{name}/time"], file[f"{name}/data"] = TIME, values
        file[name].attrs["unit"] = unit


def pandas_frame(file):
    put(file, "run/axis1", np.arange(400), name=np.bytes_("N."))
    file["run/block0_items"], file["run/block1_items"] = [b"time", b"a [mm]"], [b"b [N]"]
    file["run/block0_values"], file["run/block1_values"] = np.column_stack([TIME, A]), B[:, None]


def netcdf(file):
    scale = put(file, "record", TIME, units="seconds since 2024-11-03 00:00:00")
    scale.make_scale()
    put(file, "a", (A - 5) / 2, units="mm", scale_factor=2.0, add_offset=5.0)
    put(file, "b", B, units="N")
    for name in "ab":
        file[name].dims[0].attach_scale(scale)


@pytest.mark.parametrize(
    "fill", [vectors, matrix, channels_as_rows, table, group_for_each_channel, pandas_frame, netcdf]
)
def test_the_usual_layouts(load, hdf5, fill):
    run = load(hdf5(fill, userblock_size=512 * (fill is table)))
    assert {c.name: c.unit for c in run.header.rig.channels} == {"a": "mm", "b": "N"}
    assert (run.rate_hz, run.warnings) == (50, "")
    assert_allclose(run.raw[:, np.argsort(run.names)], VALUES, atol=1e-14)


def h5m(file):
    file.attrs.update(name="H5M", description="HDF5 MARIN Datasets File", version="0.1")
    for name, step in (("200.00 Hz", 0.005), ("slow", 0.02)):
        group = file.create_group(name)
        group.attrs.update(type="Time", stepSize=step, dataScale=1.0 if name == "slow" else 23.4)
        group.attrs["dateTimeRecordingStart"] = "2017-09-27T21:13:00.012345+02:00"
        master = put(group, "Base", (100 + np.arange(400) * step).astype("f4"), unit="s")
        for signal, values, unit in (("WAVE.180", A, "m"), ("RATIO", B, "-"))[: 1 + (step < 0.01)]:
            dataset = put(group, signal, values, unit=unit, timeOffset="not specified")
            dataset.attrs.create("bases", [master.ref], dtype=h5py.ref_dtype)
    file.create_group("RAO").attrs["type"] = "Frequency"
    file["RAO/heave"] = np.ones(5000)


def test_marins_signal_sets_are_parts(load, hdf5):
    path = hdf5(h5m)
    run = load(path)
    assert {c.name: c.unit for c in run.header.rig.channels} == {"WAVE.180": "m", "RATIO": None}
    assert run.rate_hz == 200
    assert run.header.started.isoformat() == "2017-09-27T21:13:00.012345+02:00"
    assert "it has 2 parts" in run.warnings
    assert "full scale" not in run.warnings
    slow = load(path, part="slow")
    assert (slow.rate_hz, slow.names) == (50, ["WAVE.180"])
    assert "at full scale" in slow.warnings


def test_records_and_rates_are_not_mixed(load, hdf5):
    def fill(file):
        file["run1/time"], file["run1/wp"] = TIME, A
        file["run2/time"], file["run2/wp"] = TIME, B
        file["time_slow"], file["p_slow"] = TIME * 5, A
        file["time_fast"], file["f_fast"] = TIME / 5, B
        file["run1/circle"] = file["run1"]

    path = hdf5(fill)
    assert_array_equal(load(path, part="run2").raw[:, 0], B)
    assert [load(path, part=name).rate_hz for name in ("p_slow", "f_fast")] == [10, 250]


def test_what_is_missing_or_unread_is_said(load, hdf5):
    def fill(file):
        file.attrs["fs"] = 50
        put(file, "a", np.where(TIME == 2, -999.9, A).astype("f4"), _FillValue=np.float32(-999.9))
        file.create_dataset("b", (400,), "f8", chunks=(100,))[:300] = B[:300]
        put(file, "counts", np.ones(398, "i2"), gain=0.25)
        file["video"] = np.zeros((10, 4, 4))

    run = load(hdf5(fill))
    assert np.argwhere(np.isnan(run.raw)).tolist() == [[100, 0], [398, 2], [399, 2]]
    for text in ("'b' was never written", "factor of 0.25", "'/video' cannot be read"):
        assert text in run.warnings


def test_labels_in_a_code_page(load, hdf5):
    run = load(hdf5(lambda f: put(f, b"H\xf6he", A, unit=np.bytes_(b"\xb0"), rate=50)))
    assert [(c.name, c.unit) for c in run.header.rig.channels] == [("Höhe", "deg")]


def test_our_export_comes_back_and_a_run_is_told_apart(load, tankdaq, tmp_path):
    log = pd.DataFrame({"time": TIME, "a [m]": A, "b [N]": B}).to_csv(index=False)
    load(log, without_model=True)
    run, export = (tmp_path / "run.h5").rename(tmp_path / "first.h5"), tmp_path / "export.h5"
    tankdaq("export", run, "-o", export)
    again = load(export)
    assert_array_equal(again.raw, VALUES)
    assert (again.names, again.header.condition.with_model) == (["a", "b"], False)
    with pytest.raises(InputError, match="is a tankdaq run already"):
        load(run)


def test_damaged_and_empty_files_are_refused(load, hdf5):
    path = hdf5(vectors)
    with pytest.raises(InputError, match="is a damaged HDF5 file"):
        load(path.read_bytes()[:3000])
    with pytest.raises(InputError, match="holds no time series"):
        load(hdf5(lambda file: file.create_group("nothing")))


def test_a_file_that_crashes_the_library_is_refused(load, data):
    with pytest.raises(InputError, match="damaged"):
        load(data / "damaged-runs" / "crashes.h5")
