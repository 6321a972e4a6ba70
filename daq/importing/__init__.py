"""Turning other programs' files into runs."""

from daq.importing.convert import ImportOptions, import_file

__all__ = ["ImportOptions", "import_file"]
