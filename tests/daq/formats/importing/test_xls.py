"""Files named .xls: Excel's own, and what loggers write in its place."""

import struct
from datetime import datetime, timedelta

import numpy as np
import pytest
import xlwt
from numpy.testing import assert_array_equal

from config.errors import InputError
from daq.formats.tables import read_table

VALUES = np.column_stack([np.sin(np.arange(40)), np.arange(40) % 3 + 1.234])
ROWS = [
    ["Test 5"],
    [],
    ["time", "波高 [mm]", "p"],
    *([i / 50, *r] for i, r in enumerate(VALUES.tolist())),
]


def excel_97(path, rows=ROWS):
    book = xlwt.Workbook()
    book.add_sheet("Notes").write(0, 0, "Flume A")
    sheet, stamp = book.add_sheet("Log"), xlwt.easyxf(num_format_str="yyyy-mm-dd hh:mm:ss.000")
    for i, row in enumerate(rows):
        for j, cell in enumerate(row):
            if cell == "#DIV/0!":
                sheet.row(i).set_cell_error(j, cell)
            else:
                sheet.write(i, j, cell, *[stamp] * isinstance(cell, datetime))
    book.save(path)


def excel_2(path):
    """Bare records with no code page, as small loggers write them."""
    records = [(9, struct.pack("<HH", 2, 16))]
    for i, row in enumerate(ROWS):
        for j, cell in enumerate(row):
            place = struct.pack("<HH3x", i, j)
            if isinstance(cell, str):
                records.append((4, place + bytes([len(text := cell.encode("gbk"))]) + text))
            else:
                records.append((3, place + struct.pack("<d", cell)))
    path.write_bytes(b"".join(struct.pack("<HH", k, len(d)) + d for k, d in [*records, (10, b"")]))


def html(path):
    def cell(value):
        return f"<td><b>{value}</b>&nbsp;" if isinstance(value, str) else f'<td x:num="{value}">0'

    rows = "\n".join("<TR>" + "".join(map(cell, row)) for row in ROWS)
    head = '<html><meta charset="shift_jis"><style>td {}</style><table><tr><td>Logger</table>'
    path.write_bytes(f"{head}<table>{rows}</table></html>".encode("cp932"))


def xml(path):
    def cell(at, value):
        kind = "String" if isinstance(value, str) else "Number"
        return f'<Cell ss:Index="{2 * at + 1}"><Data ss:Type="{kind}">{value}</Data></Cell>'

    rows = "".join(f"<Row>{''.join(cell(*c) for c in enumerate(row))}</Row>" for row in ROWS)
    sheet = f'<Worksheet ss:Name="Log"><Table>{rows}</Table></Worksheet>'
    path.write_text(f'<?xml version="1.0"?><Workbook>{sheet}</Workbook>', encoding="utf-8-sig")


def text(path):
    path.write_text("\n".join("\t".join(map(str, row)) for row in ROWS), encoding="utf-16")


@pytest.mark.parametrize("write", [excel_97, excel_2, html, xml, text])
def test_a_log_and_a_small_table_in_each_form(load, tmp_path, write):
    write(path := tmp_path / "log.xls")
    run = load(path)
    assert (run.names, run.rate_hz) == (["波高", "p"], 50)
    assert_array_equal(run.raw, VALUES)
    assert "taken to be gbk" in run.warnings if write is excel_2 else run.warnings == ""
    assert_array_equal(read_table(path).numbers("p"), VALUES[:, 1])


def test_dates_and_error_cells(load, tmp_path):
    start = datetime.fromisoformat("2024-11-03T10:00:00")
    rows = [[start + timedelta(seconds=i / 10), "#DIV/0!" if i == 4 else i / 2] for i in range(30)]
    excel_97(tmp_path / "log.xls", [["when", "wp"], *rows])
    run = load(tmp_path / "log.xls")
    assert (run.rate_hz, run.header.started) == (10, start.astimezone())
    assert_array_equal(run.raw[3:6, 0], [1.5, np.nan, 2.5])


def test_spanning_cells_keep_the_columns_in_line(load):
    rows = "".join(f"<tr><td>{i / 10}</td><td>1.5</td><td>2.5</td></tr>" for i in range(5))
    head = "<tr><th rowspan=2>time<th>a<th>b<tr><th>mm<th>N"
    run = load(f"<table><tr><td colspan=3>Test 5{head}{rows}</table>")
    assert [(c.name, c.unit) for c in run.header.rig.channels] == [("a", "mm"), ("b", "N")]


def test_damaged_files(load, tmp_path):
    excel_97(path := tmp_path / "log.xls")
    with pytest.raises(InputError, match="is damaged"):
        load(path.read_bytes()[:2000])
    with pytest.raises(InputError, match="no table in it"):
        load("<html><body>Not found</body></html>")
    html(path)
    cut = load(path.read_bytes()[:-22])
    assert_array_equal(cut.raw, VALUES[:-1])
    assert "cut short" in cut.warnings


def test_a_plan_is_taken_from_a_workbook(tankdaq, tmp_path):
    rows = [["Week 3"], ["height", "period", "repeats"], [0.06, 1.234, 2], [0.08, 1.8, 3]]
    excel_97(tmp_path / "plan.xls", rows)
    tankdaq("init", tmp_path / "basin")
    take = ("plan", tmp_path / "basin", "--from", tmp_path / "plan.xls")
    assert tankdaq(*take, "--replace").status == 0
    assert "--add or --replace" in tankdaq(*take).err
    assert tankdaq(*take, "--add").status == 0
    lines = (tmp_path / "basin" / "plan.csv").read_text(encoding="utf-8-sig").splitlines()
    assert lines[1:] == ["height,period,repeats", *["0.06,1.234,2", "0.08,1.8,3"] * 2]
