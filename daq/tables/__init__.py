"""Tables as people save them: delimited text and workbooks."""

from daq.tables.table import Row, Table, read_table

__all__ = ["Row", "Table", "read_table"]
