"""Tables as people save them: delimited text and workbooks."""

from daq.formats.tables.rows import TableRow
from daq.formats.tables.table import SmallTable, read_table

__all__ = ["SmallTable", "TableRow", "read_table"]
