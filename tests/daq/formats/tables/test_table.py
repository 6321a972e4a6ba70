import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_array_equal

from config.errors import InputError
from daq.formats.tables import read_table


@pytest.fixture
def table(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "table.csv").write_bytes(text.encode(encoding))
        return read_table(tmp_path / "table.csv")

    return read


@pytest.mark.parametrize("name", ["Norris.dat", "Pontius.dat"])
def test_the_table_under_a_long_prose_head(data, name):
    path = data / "calibration" / name
    found = read_table(path)
    assert (found.names, found.rows[0].line, found.warnings) == (("y", "x"), 61, ())
    assert_array_equal([found.numbers("Y"), found.numbers(2)], np.loadtxt(path, skiprows=60).T)


def test_a_load_cell_table(data):
    path = data / "calibration" / "load-cell-up.csv"
    expected = np.loadtxt(path, delimiter=",", skiprows=1)[:, 3]
    assert_array_equal(read_table(path).numbers("Mean volts per volt"), expected)


@pytest.mark.parametrize("above", ["", "Plan for May\n\n", "Exported,2024-05-01\n", "# a, b, c\n"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_a_table_of_words(table, above, encoding):
    plan = table(
        f"{above}Name,Wave,Repeats,Notes\nzero,still,,\n"
        '#2,"regular:H=0.06,T=1.8",3,"two\nlines at 20 °C"\n\n# later\nC,decay,1\n',
        encoding,
    )
    assert plan.names == ("Name", "Wave", "Repeats", "Notes")
    assert [row.cells for row in plan.rows] == [
        ("zero", "still", "", ""),
        ("#2", "regular:H=0.06,T=1.8", "3", "two\nlines at 20 °C"),
        ("C", "decay", "1", ""),
    ]
    assert [row.line - above.count("\n") for row in plan.rows] == [2, 3, 7]


@pytest.mark.parametrize(
    ("text", "first"),
    [
        (
            "name;wave\nA;regular:H=0,06,T=1,8\nB;regular:H=0,08,T=2\n",
            ("A", "regular:H=0,06,T=1,8"),
        ),
        ("wave\nstill\ndecay\n", ("still",)),
        ('wave\n"regular:H=0.06,T=1.8"\n', ("regular:H=0.06,T=1.8",)),
        ("wave\nregular:H=0.06,T=1.8\nregular:H=0.08,T=2\n", ("regular:H=0.06,T=1.8",)),
        ("name,H,T,repeats\nstill,,,\nA,0.06,1.8,3\nB,0.08,1.8,3\n", ("still", "", "", "")),
        ("name,repeats\nA,two\nB,3\nC,4\nD,5\nE,6\n", ("A", "two")),
        ("x,y\nabout 1,2\n3,4\n5,6\n", ("about 1", "2")),
    ],
)
def test_the_first_row_is_never_lost(table, text, first):
    assert table(text).rows[0].cells == first


def test_units_and_decimal_commas(table):
    found = table("Reading;Applied (mm)\nV;\n1,250;-10\n2,5;20\n")
    assert found.units == ("V", "mm")
    assert_array_equal(found.numbers("reading"), [1.25, 2.5])
    assert found.has("applied")
    assert not found.has(3)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,y\n1,2\n3,four\n5,6\n", r"table.csv, line 3, column 'y': 'four' is not a number"),
        ("x,y\n1,2\n3,\n5,6\n", r"line 3, column 'y': the cell is empty"),
        ("x,y\n1,2\n3,1e999\n", r"line 3, column 'y': '1e999' is not a number"),
        ("x;y\n1;1,234\n3;2,345\n", r"line 2, column 'y': '1,234' may mean 1.234 or 1234"),
        ("x,y\n1,2\n3,4,5\n5,6\n", r"line 3 has more cells"),
        ("x,y,Y \n1,2,3\n".replace("y", " y [m]").replace("Y", "y [cm]"), r"columns 2 and 3"),
        ("a,b\n1,2\n", r"no column 'y'. Its columns are 1 'a', 2 'b'"),
        ("1.5,2\n3.5,4\n", r"no header"),
        ("x,y\n", r"no rows of data"),
    ],
)
def test_errors_name_the_place(table, text, message):
    with pytest.raises(InputError, match=message):
        table(text).numbers("y")


def test_a_workbook_past_its_cover_sheet(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Calibration of wp1"])
    book.active.append(["See the next sheet"])
    sheet = book.create_sheet()
    for row in (["Probe 1"], [], [None, "volts", "mm"], [None, 1.234, 950], [None, 2.345, "0,5"]):
        sheet.append(row)
    book.save(tmp_path / "table.xlsx")
    found = read_table(tmp_path / "table.xlsx")
    assert [row.line for row in found.rows] == [4, 5]
    assert_array_equal([found.numbers("volts"), found.numbers("mm")], [[1.234, 2.345], [950, 0.5]])


@pytest.mark.parametrize("start", [b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x89PNG\0\0\x01"])
def test_other_files_are_refused(tmp_path, start):
    (tmp_path / "table.xlsx").write_bytes(start + bytes(range(200)))
    with pytest.raises(InputError, match=r"\.xlsx"):
        read_table(tmp_path / "table.xlsx")


def test_a_total_is_not_a_point(table):
    found = table("step,x,y\nA,1,2\nB,3,4\nTotal,4,6\n")
    assert_array_equal(found.numbers("y"), [2, 4])
    assert "line 4" in found.warnings[0]


@pytest.mark.parametrize("form", ["({})", "\uff08{}\uff09", "{}-"])
def test_negatives_as_accounts_write_them(table, form):
    found = table(f"V;N\n{form.format('2,5')};{form.format(20)}\n0;0\n1,5;10\n")
    assert_array_equal([found.numbers("V"), found.numbers("N")], [[-2.5, 0, 1.5], [-20, 0, 10]])
    assert "line 2" in found.warnings[0]


def test_a_unit_in_full_width_brackets(table):
    found = table("Reading\uff08V\uff09,Load【kN】\n0,0\n1,10\n")
    assert (found.units, found.index("load")) == (("V", "kN"), 1)


def test_a_cell_may_repeat_its_columns_unit_but_no_other(table):
    found = table("reading (V);applied (N)\n-1,5 V;5 N\n0,25V;10 kN\n2 V;15 N\n")
    assert_array_equal(found.numbers("reading"), [-1.5, 0.25, 2])
    with pytest.raises(InputError, match="'10 kN' is not a number"):
        found.numbers("applied")
