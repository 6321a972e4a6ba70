"""MATLAB files as SciPy and h5py write them, and Excel workbooks."""

from datetime import datetime, timedelta
from pathlib import Path

import h5py
import numpy as np
import openpyxl
import pytest
import scipy.io
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_array_equal

from config.errors import InputError
from daq.formats.importing.readers.matlab5 import read_variables

VALUES = np.random.default_rng(6).normal(size=(50, 2))
TIME = np.arange(50) / 25
FINITE = {"allow_nan": False, "allow_infinity": False}


@pytest.fixture
def mat(tmp_path):
    def write(variables, **options):
        scipy.io.savemat(tmp_path / "log.mat", variables, **options)
        return tmp_path / "log.mat"

    return write


LAYOUTS = {
    "vectors": {"t": TIME, "wp": VALUES[:, 0], "p": VALUES[:, 1], "note": "hello", "depth": 0.5},
    "rate": {"wp": VALUES[:, :1], "p": VALUES[:, 1:], "Fs": 25},
    "step": {"wp": VALUES[:, 0], "p": VALUES[:, 1], "dt": 0.04, "z": VALUES[:, 0] * 1j},
    "structure": {"run": {"time": TIME, "signals": {"wp": VALUES[:, 0], "p": VALUES[:, 1]}}},
    "named matrix": {"data": VALUES, "names": np.array(["wp", "p"], object), "rate": 25},
    "lying matrix": {"x": np.c_[TIME, VALUES].T, "channels": ["time", "wp", "p"]},
}


@pytest.mark.parametrize("compressed", [False, True])
@pytest.mark.parametrize("variables", LAYOUTS.values(), ids=LAYOUTS)
def test_usual_workspaces(load, mat, variables, compressed):
    run = load(mat(variables, do_compression=compressed))
    assert (run.names, run.rate_hz, run.warnings) == (["wp", "p"], 25, "")
    assert_array_equal(run.raw, VALUES)


def test_version_4(load, mat):
    assert_array_equal(load(mat(LAYOUTS["vectors"], format="4")).raw, VALUES)


def test_version_7_3(load, tmp_path):
    path = tmp_path / "log.mat"
    with h5py.File(path, "w", userblock_size=512) as file:

        def put(name, value, kind):
            file[name] = np.transpose(value)
            file[name].attrs["MATLAB_class"] = np.bytes_(kind)
            return file[name].ref

        put("run/data", VALUES, "double")
        put("run/fs", [[25.0]], "double")
        file["run"].attrs["MATLAB_class"] = np.bytes_("struct")
        texts = [put(f"#refs#/{n}", np.array([[*map(ord, n)]], "u2"), "char") for n in ("wp", "p")]
        put("names", np.array([texts], h5py.ref_dtype), "cell")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    run = load(path)
    assert (run.names, run.rate_hz) == (["wp", "p"], 25)
    assert_array_equal(run.raw, VALUES)


def test_files_that_matlab_itself_wrote_read_as_scipy_reads_them(tmp_path):
    folder = Path(scipy.io.__file__).parent / "matlab" / "tests" / "data"
    paths = [p for kind in ("matrix", "double", "multi") for p in folder.glob(f"test{kind}_[67]*")]
    if not paths:
        pytest.skip("this SciPy was installed without its samples")
    for path in paths:
        expected = {k: v for k, v in scipy.io.loadmat(path).items() if not k.startswith("__")}
        with path.open("rb") as file, (tmp_path / "scratch").open("w+b") as scratch:
            found = read_variables(file, scratch)
            assert found.keys() == expected.keys()
            for name, matrix in found.items():
                assert_array_equal(matrix[:, :].T, expected[name])


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=20)
@given(
    values=arrays(
        st.sampled_from(["f8", "f4", "i2", "u1"]),
        st.tuples(st.integers(5, 20), st.integers(1, 4)),
        elements=FINITE,
    ),
    lying=st.booleans(),
    compressed=st.booleans(),
)
def test_any_matrix_comes_back(load, mat, values, lying, compressed):
    path = mat({"eta": values.T if lying else values}, do_compression=compressed)
    assert_array_equal(load(path, rate_hz=10, time="none").raw, values)


@pytest.mark.parametrize("lying", [False, True])
def test_a_matrix_of_many_blocks(load, mat, lying):
    values = np.random.default_rng(7).normal(size=(100_000, 3))
    path = mat({"eta": values.T if lying else values, "gains": [1, 2, 3]}, do_compression=lying)
    run = load(path, rate_hz=10)
    assert_array_equal(run.raw, values)
    assert "2 'gains (3 long)'" in run.warnings


def test_a_mat_file_that_cannot_be_used(load, mat):
    with pytest.raises(InputError, match="no vectors or matrices"):
        load(mat({"note": "hello"}))
    with pytest.raises(InputError, match="cut short"):
        load(mat(LAYOUTS["vectors"]).read_bytes()[:900])


@pytest.fixture
def xlsx(tmp_path):
    def write(**sheets):
        book = openpyxl.Workbook()
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "log.xlsx")
        return tmp_path / "log.xlsx"

    return write


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=10)
@given(values=arrays(int, (6, 2), elements=st.integers(-(10**9), 10**9)), margin=st.integers(0, 2))
def test_any_sheet_comes_back(load, xlsx, values, margin):
    rows = [["time", "wp", "p"], ["s", "mm", "Pa"], *np.c_[TIME[:6], values / 1000].tolist()]
    run = load(
        xlsx(Notes=[["Flume A"]], Log=[["Test 5"], [], *([None] * margin + r for r in rows)])
    )
    assert_array_equal(run.raw, values / 1000)
    assert (run.names, run.rate_hz, run.warnings) == (["wp", "p"], 25, "")


def test_sheets_dates_and_empty_cells(load, xlsx):
    start = datetime.fromisoformat("2024-11-03 23:59:59")
    rows = [
        [start + timedelta(seconds=t), None if i == 1200 else i]
        for i, t in enumerate(np.arange(1500) / 25)
    ]
    path = xlsx(Still=[["time", "wp"], [0, 1], [0.04, 2]], Waves=[["when", "wp"], *rows])
    run = load(path)
    assert (run.rate_hz, run.header.started.replace(tzinfo=None)) == (25, start)
    assert_array_equal(run.raw[:, 0], np.where(np.arange(1500) == 1200, np.nan, np.arange(1500)))
    assert "only number 2 was imported" in run.warnings
    assert "row 1202: column 'wp' has no value" in run.warnings
    assert load(path, part="still").raw.tolist() == [[1], [2]]
