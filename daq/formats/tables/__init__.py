"""Tables as people save them: delimited text and workbooks."""

from daq.formats.tables.table import SmallTable, TableRow, read_table

__all__ = ["SmallTable", "TableRow", "read_table"]
