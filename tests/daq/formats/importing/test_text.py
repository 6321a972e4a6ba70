"""Text as people save it reads like a clean file; what is damaged or in doubt is named."""

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from config.errors import InputError

VALUES = np.round(np.random.default_rng(1).normal(0, 20, (40, 2)), 4)
NAN = np.nan


def table(header="time,wp,p", delimiter=",", mark=".", row="{t},{a},{b}", end="\n"):
    rows = [
        row.format(i=i, t=f"{i / 100:.2f}", a=f"{a:.4f}", b=f"{b:.4f}")
        .replace(",", delimiter)
        .replace(".", mark)
        for i, (a, b) in enumerate(VALUES)
    ]
    return end.join([header.replace(",", delimiter)] * bool(header) + rows) + end


SAME = {
    "clean": table(),
    "semicolons and decimal commas": table(delimiter=";", mark=","),
    "tabs and decimal commas": table(delimiter="\t", mark=","),
    "spaces": table(delimiter="   "),
    "spaces and decimal commas": table(delimiter=" ", mark=","),
    "bars": table(delimiter=" | "),
    "quoted": table('"time","wp","p"', row='"{t}","{a}","{b}"'),
    "quoted decimal commas": table(row='"{t}";"{a}";"{b}"', mark=",").replace(";", ","),
    "utf-8 mark": table().encode("utf-8-sig"),
    "utf-16": table(delimiter="\t", end="\r\n").encode("utf-16"),
    "utf-16 with no mark": table().encode("utf-16-be"),
    "code page": ("Essai à 20 °C\n" + table()).encode("cp1252"),
    "old mac": table(end="\r"),
    "doubled returns": table(end="\r\r\n"),
    "no last line end": table().rstrip(),
    "zeros after a crash": table() + "\0" * 5000,
    "titles": "Test 5, flume A\nRate,100\nDate,2024-11-03\n\n" + table(),
    "padded titles": "Test 5,,\nRate,100,\n,,\n" + table() + ",,\n,,\n",
    "long preamble": "".join(f"setting {i},{i}\n" for i in range(200)) + table(),
    "units row": table("time,wp,p\ns,mm,Pa"),
    "units and a row of settings": table("time,wp,p\n[s],[mm],[Pa]\n,Smp,Smp"),
    "dashes for units": table("time,wp,p\n-,-,-"),
    "index last": table("time,wp,p,", row="{t},{a},{b},{i}"),
    "logger's rows": table(
        "TOA5,CR1000\nTIMESTAMP,RECORD,wp,p\nTS,RN,mm,Pa\n,,Smp,Smp",
        row="2024-11-03 10:00:0{t},{i},{a},{b}",
    ),
    "settings under the units": table(
        "time,wp,p\ns,mm,Pa\n15/01/24 10:00,15/01/24 10:00,15/01/24 10:00\nNo 1,No 2,No 3"
    ),
    "header lined up with tabs": table("time,,wp,,p", "\t"),
    "rows lined up with tabs": table(delimiter="\t", row="{t},,{a},,{b}"),
    "group row": table(",Waves,Chamber\ntime,wp,p"),
    "commented header": table("# made by a script\n# time wp p", delimiter=" "),
    "commented csv header": table("% time,wp,p"),
    "units in spaced header": table("time (s) wp [mm] p [Pa]", delimiter=" "),
    "ruled header": table("time,wp,p\n----,--,--", delimiter="  "),
    "blank rows": table().replace("\n0.10", "\n\n  \n,,\n0.10"),
    "trailing separators": table("time,wp,p,", row="{t},{a},{b},"),
    "trailing separators in rows only": table(row="{t},{a},{b},,"),
    "index": table(",time,wp,p", row="{i},{t},{a},{b}"),
    "named index": table("Sample No,time,wp,p", row="{i},{t},{a},{b}"),
    "hash index": table("#,time,wp,p", row="{i},{t},{a},{b}"),
    "time last": table("wp,p,t", row="{a},{b},{t}"),
    "text column": table("time,state,wp,p,note", row="{t},OK,{a},{b},all well"),
    "stray spaces": table(" time , wp ,p ", delimiter=", "),
    "separator line": "sep=;\n" + table(delimiter=";"),
    "typographic minus": table().replace("-", "−"),
    "header again": table().replace("\n0.10", "\ntime,wp,p\n0.10"),
    "milliseconds": table("time_ms,wp,p", row="{i}0,{a},{b}"),
    "milliseconds in units row": table("t,wp,p\nms,mm,Pa", row="{i}0,{a},{b}"),
    "clock": table(row="12:00:0{t},{a},{b}"),
    "clock with decimal comma": table(row="12:00:0{t},{a},{b}", delimiter=";", mark=","),
    "stamps": table(row="2024-11-03T12:00:0{t}Z,{a},{b}"),
    "stamps among spaces": table(row="2024-11-03 12:00:0{t},{a},{b}", delimiter=" "),
    "date and clock": table("Date,Time,wp,p", row="11/23/2024,1:00:0{t} PM,{a},{b}"),
    "date and clock among spaces": table("Date,Time,wp,p", " ", row="23/11/24,1:00:0{t},{a},{b}"),
    "unix time": table(row="170000000{t},{a},{b}"),
}


@pytest.mark.parametrize("content", SAME.values(), ids=SAME)
def test_every_way_of_saving_gives_the_same_run(load, content):
    run = load(content)
    assert (run.names, run.rate_hz, run.warnings) == (["wp", "p"], 100, "")
    assert_array_equal(run.raw, VALUES)


WARNED = {
    "no header": (table(""), "column 1 rises evenly and was taken as time"),
    "no header, and an index": (table("", row="{i},{t},{a},{b}"), "column 2 rises evenly"),
    "footer": (table() + "End of data\n", "line 42: 'End of data' is no row"),
    "totals": (table() + "Total,12,13\n", "line 42: 'Total 12 13' is no row"),
    "remark": (table().replace("\n0.02", "\n# paused\n0.02"), "line 4: '# paused'"),
    "cut line": (table() + "0.40,1.2", "line 42: the last line is cut short"),
    "cut number": (table() + "0.40,1.2345,6.7", "line 42: the last line is cut short"),
    "small table above": ("a,b,c\n1,2,3\n\n" + table(), "line 2: numbers above the header"),
}


@pytest.mark.parametrize(("content", "warning"), WARNED.values(), ids=WARNED)
def test_what_is_left_out_is_named(load, content, warning):
    run = load(content)
    assert warning in run.warnings
    assert_array_equal(run.raw, VALUES)


@pytest.mark.parametrize("cell", ["", "NaN", "inf", "#DIV/0!", "n/a", "OVER", "1.2.3"])
@pytest.mark.parametrize("row", [0, 5, 39])
def test_a_cell_with_no_number_is_missing_and_named(load, cell, row):
    run = load(table().replace(f",{VALUES[row, 0]:.4f},", f",{cell},"))
    expected = VALUES.copy()
    expected[row, 0] = NAN
    assert_array_equal(run.raw, expected)
    assert f"line {row + 2}: column 'wp' has no value" in run.warnings


@pytest.mark.parametrize(("delimiter", "line"), [(",", "0.05,1,5,2.0"), (" ", "0.05 2.0")])
def test_a_row_whose_cells_may_have_moved_is_not_used(load, delimiter, line):
    lines = table(delimiter=delimiter).split("\n")
    lines[6] = line
    run = load("\n".join(lines))
    assert np.isnan(run.raw[5]).all()
    assert_array_equal(np.delete(run.raw, 5, 0), np.delete(VALUES, 5, 0))
    assert "line 7: it has" in run.warnings


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("wp\n1,5\n2,25\n", [[1.5], [2.25]]),
        ("-0,5\n2,25\n", [[-0.5], [2.25]]),
        ("a,b\n1,5\n2,25\n", [[1, 5], [2, 25]]),
        ("a;b\n1,234;0,5\n2,345;7\n", [[1.234, 0.5], [2.345, 7]]),
        ("a;b\n1,234;0.5\n2,345;7\n", [[1234, 0.5], [2345, 7]]),
        ("a;b\n1.234;1.234,5\n950;7\n", [[1234, 1234.5], [950, 7]]),
        ("a;b\n1 234,5;1'000\n2;7\n", [[1234.5, 1000], [2, 7]]),
        ("a,b\n1.234,2.345\n3.456,4.567\n", [[1.234, 2.345], [3.456, 4.567]]),
        ("1.5D+02\n-2.5d-1\n", [[150], [-0.25]]),
        (",0,1\n0,1.5,2.5\n1,0.5,3.5\n", [[1.5, 2.5], [0.5, 3.5]]),
        ("0,1\n.5,.5\n.1,.5\n.9,.5\n", [[0.5, 0.5], [0.1, 0.5], [0.9, 0.5]]),
        ("wp\n1.5\nERR\n2.5\n3.5\n", [[1.5], [NAN], [2.5], [3.5]]),
    ],
)
def test_the_file_shows_how_its_numbers_are_written(load, content, expected):
    assert_array_equal(load(content, rate_hz=10).raw, expected)


@pytest.mark.parametrize(
    ("content", "point", "comma"),
    [
        ("a;b\n1,234;2\n2,345;7\n", [[1234, 2], [2345, 7]], [[1.234, 2], [2.345, 7]]),
        ("a;b\n1.050;2\n950;7\n", [[1.05, 2], [950, 7]], [[1050, 2], [950, 7]]),
        ("1,5\n7,25\n", [[1, 5], [7, 25]], [[1.5], [7.25]]),
    ],
)
def test_a_number_that_reads_two_ways_is_not_guessed(load, content, point, comma):
    with pytest.raises(InputError, match=r"line [12]: .*--decimal"):
        load(content, rate_hz=10)
    assert_array_equal(load(content, rate_hz=10, decimal=".").raw, point)
    assert_array_equal(load(content, rate_hz=10, decimal=",").raw, comma)


def test_a_decimal_comma_may_first_appear_deep_in_the_file(load):
    run = load("a;b\n" + "0;0\n" * 2000 + "0,5;1,250\n", rate_hz=10)
    assert_array_equal(run.raw[-2:], [[0, 0], [0.5, 1.25]])


def test_an_empty_row_may_be_a_lost_sample_where_there_is_no_time(load):
    run = load("wp\n1.5\n2.5\n\n3.5\n", rate_hz=10)
    assert "line 4: a row with no values" in run.warnings


@pytest.mark.parametrize(
    ("name", "encoding"), [("Höhe", "cp1252"), ("Высота волны", "cp1251"), ("波高传感器", "gbk")]
)
def test_a_rig_finds_its_column_in_any_code_page(load, name, encoding):
    content = table(f"time,{name},p").encode(encoding)
    assert_array_equal(load(content, f'[[channel]]\nname = "{name}"').raw, VALUES[:, :1])
    assert load(content, encoding=encoding).names == [name, "p"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no rows of numbers"),
        ("time,wp\n", "no rows of numbers"),
        ("Dear all,\nthe tank is closed today.\n", "no rows of numbers"),
        (bytes(range(256)) * 8, "not a kind of file"),
        (table(mark=","), "commas seem to part both columns and decimals"),
        (table(row="{t},{a} mm,{b} Pa"), "no unit beside them"),
        (",".join(["1.5"] * 3000) + "\n", "over the limit of 2,000"),
        ("1.5 " * 400_000, "one row of samples to a line"),
    ],
    ids=range(8),
)
def test_what_cannot_be_read_is_refused(load, tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        load(content)
    assert [path.name for path in tmp_path.iterdir()] == ["log.txt"]


def test_lines_are_counted_through_a_long_file(load):
    lines = [f"{i / 200},{i % 97}.5,1.25" for i in range(70_000)]
    lines[65_000] = "325.0,,1.25"
    run = load("time,a,b\n" + "\n".join(lines) + "\n")
    assert "line 65002: column 'a'" in run.warnings
    assert_array_equal(
        np.delete(run.raw[:, 0], 65_000), np.delete(np.arange(70_000) % 97, 65_000) + 0.5
    )


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    rows=st.integers(1, 4).flatmap(
        lambda width: st.lists(
            st.lists(
                st.floats(allow_nan=False, allow_infinity=False), min_size=width, max_size=width
            ),
            min_size=3,
            max_size=12,
        )
    ),
    style=st.sampled_from([",.", ";.", ";,", "\t.", "\t,", " .", " ,"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    end=st.sampled_from(["\n", "\r\n", "\r"]),
    rate_hz=st.sampled_from([20, 50, 128, 200, 1000 / 3, 2048]),
)
def test_any_values_come_back_exactly(load, rows, style, encoding, end, rate_hz):
    lines = [["time", *(f"höhe{i}" for i in range(len(rows[0])))]]
    lines += [
        [repr(x).replace(".", style[1]) for x in (i / rate_hz, *r)] for i, r in enumerate(rows)
    ]
    run = load("".join(style[0].join(line) + end for line in lines).encode(encoding))
    assert_array_equal(run.raw, rows)
    assert run.rate_hz == pytest.approx(rate_hz, rel=1e-12)
    assert run.names == lines[0][1:]
