"""Turning other programs' files into runs."""

from daq.importing.batch import Outcome, import_files
from daq.importing.convert import Imported, import_file
from daq.importing.options import ImportOptions

__all__ = ["ImportOptions", "Imported", "Outcome", "import_file", "import_files"]
