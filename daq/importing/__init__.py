"""Turning other programs' files into runs."""

from daq.importing.convert import Imported, import_file
from daq.importing.options import ImportOptions

__all__ = ["ImportOptions", "Imported", "import_file"]
